"""Data drawn from the model."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gatepipe.model.data import Bools, Floats, Ints
from gatepipe.model.messages import InputError
from gatepipe.model.parameters import Parameters, chance_of_any, pi2_for_labels


def simulate(sizes: ArrayLike, parameters: Parameters, *, seed: Any = 1) -> pd.DataFrame:
    """Draw groups of the given sizes. Columns: `group` (0, 1, ...), `z` and `non_null` (the truth).

    `seed` is anything that `numpy.random.default_rng` takes.
    """
    counts = np.asarray(sizes)
    if counts.ndim != 1 or not counts.size or counts.dtype.kind not in "iu" or (counts < 1).any():
        raise InputError("sizes must list one whole number, at least 1, for each group, as in [20] * 250.")
    counts = counts.astype(np.int64)
    rng = np.random.default_rng(seed)
    non_null = draw_states(
        counts, parameters.pi1, pi2_for_labels(parameters, pd.RangeIndex(len(counts))), rng
    )
    noise = rng.standard_normal(len(non_null))
    z = statistics(non_null, draw_components(len(non_null), parameters, rng), parameters, noise)
    return pd.DataFrame({"group": np.repeat(np.arange(len(counts)), counts), "z": z, "non_null": non_null})


def draw_states(sizes: Ints, pi1: float, pi2: Floats, rng: np.random.Generator) -> Bools:
    """Which hypotheses are non-null. An active group's first has a truncated geometric place."""
    active = rng.random(len(sizes)) < pi1
    first = np.floor(np.log1p(-rng.random(len(sizes)) * chance_of_any(pi2, sizes)) / np.log1p(-pi2))
    first_row = np.repeat(np.cumsum(sizes) - sizes + np.minimum(first, sizes - 1), sizes)
    row = np.arange(len(first_row))
    later = (row > first_row) & (rng.random(len(row)) < np.repeat(pi2, sizes))
    return np.repeat(active, sizes) & ((row == first_row) | later)


def draw_components(count: int, parameters: Parameters, rng: np.random.Generator) -> Ints:
    return rng.choice(len(parameters.weights), size=count, p=parameters.weights / parameters.weights.sum())


def statistics(non_null: Bools, component: Ints, parameters: Parameters, noise: Floats) -> Floats:
    """z for given states, from noise of mean 0 and variance 1."""
    mean = np.where(non_null, parameters.means[component], parameters.null_mean)
    z = mean + noise * np.where(non_null, np.sqrt(parameters.variances)[component], parameters.null_sd)
    return z if parameters.signed else np.abs(z)
