"""Simulated data with its truth."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gatepipe.config.study_setting import Setting
from gatepipe.ingest.dataset import Dataset
from gatepipe.model.data import Z_LIMIT, Bools, Floats, GroupedData, Ints
from gatepipe.model.example import uneven_sizes
from gatepipe.model.parameters import Parameters
from gatepipe.model.scores import Scores, expit, score
from gatepipe.model.simulate import draw_components, draw_states, statistics
from gatepipe.study.shared_noise import SHARED_NOISE, copy_sources

# The paper's alternatives by number of components: weights, means and variances.
ALTERNATIVES = {1: ([1.0], [2.0], [1.0]), 2: ([0.4, 0.6], [-2.0, 2.5], [1.2, 0.8])}
_OUTSIDE_THE_MODEL = ("heavy_tails", "heavy_null", "copies", *SHARED_NOISE)


@dataclass(frozen=True, eq=False)
class Replicate:
    """`non_null` is in the order of `data`. The oracle's Lfdrs are the true ones if `exact`."""

    dataset: Dataset
    data: GroupedData
    oracle: Scores
    non_null: Bools
    exact: bool = True


def from_setting(setting: Setting, rng: np.random.Generator) -> Replicate:
    sizes = (
        uneven_sizes(setting.groups) if setting.size == "uneven" else np.full(setting.groups, setting.size)
    )
    departure, strength = setting.departure, setting.strength
    weights, means, variances = map(np.array, ALTERNATIVES[setting.components])
    pi2, shift, scale = np.full(len(sizes), setting.pi2), 0.0, 1.0
    if departure == "weak_effects":
        means *= strength
    elif departure == "varying_pi2":
        pi2 = expit(np.clip(np.log(pi2 / (1 - pi2)) + strength * rng.standard_normal(len(sizes)), -30, 30))
    elif departure == "shifted_null":
        shift, scale = strength, 1 + 0.4 * abs(strength)
    truth = Parameters(
        setting.pi1,
        pi2,
        weights,
        shift + scale * means,
        scale**2 * variances,
        null_mean=shift,
        null_sd=scale,
        signed=setting.signed,
    )

    non_null = draw_states(sizes, setting.pi1, pi2, rng)
    noise = rng.standard_normal(len(non_null))
    if departure in SHARED_NOISE:
        noise = np.sqrt(1 - strength) * noise + np.sqrt(strength) * SHARED_NOISE[departure](sizes, rng)
    elif departure in ("heavy_tails", "heavy_null"):
        noise = np.where(
            non_null == (departure == "heavy_tails"), rng.standard_t(strength, len(noise)), noise
        )
    z = statistics(non_null, draw_components(len(noise), truth, rng), truth, noise)
    if departure == "copies":
        sources, signs = copy_sources(sizes, strength, rng)
        z, non_null = z[sources] * (signs if setting.signed else 1), non_null[sources]
    heavy = departure == "heavy_null"
    known = rng.standard_t(strength, setting.controls) if heavy else rng.standard_normal(setting.controls)
    replicate = _replicate(z, shift + scale * known, sizes, non_null, truth, "two-sided")
    return replace(replicate, exact=departure not in _OUTSIDE_THE_MODEL)


def from_fit(sizes: Ints, truth: Parameters, alternative: str, rng: np.random.Generator) -> Replicate:
    non_null = draw_states(sizes, truth.pi1, np.full(len(sizes), truth.pi2), rng)
    component = draw_components(len(non_null), truth, rng)
    z = statistics(non_null, component, truth, rng.standard_normal(len(non_null)))
    if alternative != "two-sided":
        # As in the scores: an effect counts if its component and its z are both on the side asked for.
        sign = 1 if alternative == "greater" else -1
        non_null &= (sign * (truth.means[component] - truth.null_mean) > 0) & (
            sign * (z - truth.null_mean) > 0
        )
    return _replicate(z, np.empty(0), sizes, non_null, truth, alternative)


def _replicate(
    z: Floats, controls: Floats, sizes: Ints, non_null: Bools, truth: Parameters, alternative: str
) -> Replicate:
    """The controls come last, as a group of their own."""
    groups = pd.Series(np.repeat(np.arange(len(sizes) + 1), [*sizes, len(controls)]))
    marks = (groups == len(sizes)).to_numpy() if len(controls) else None
    dataset = Dataset(groups.index.to_series(), groups, np.append(z, controls), truth.signed, (), marks)
    data = dataset.grouped()
    oracle = score(replace(data, z=np.clip(z[data.rows], -Z_LIMIT, Z_LIMIT)), truth, alternative)
    return Replicate(dataset, data, oracle, non_null[data.rows])
