"""Noise shared between groups. It shifts or widens the null of a whole dataset."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from gatepipe.noise.bins import Binned
from gatepipe.noise.pooled import LEAST_EFFECT, effect_sizes, fit_normals

_SHIFTS = np.array([0.08, 0.18, 0.35, 0.6, 1.0])
_WIDTHS = np.array([1.0, 1.05, 1.1, 1.17, 1.27, 1.45, 1.8])
# The scales of the exponential priors: about what real datasets show.
_USUAL_SHIFT, _USUAL_WIDENING = 0.1, 0.15
# Effects of both signs that are weaker than this look just like a wide null.
_CLEAR_EFFECT = 2.0
# Any misfit of the effects would count against the null. So they may be narrower than it, as in the
# paper's model, and large data count for no more than this many rows.
_NARROW_SIZES, _NARROW_SD, _MOST_ROWS = (2.0, 2.5, 3.0), 0.8, 20_000


@dataclass(frozen=True)
class ApparentNull:
    """In units of the null in use. `evidence` is the log Bayes factor against that null."""

    shift: float
    width: float
    evidence: float


def apparent_null(binned: Binned) -> ApparentNull:
    """The width lies midway between taking weak effects for effects, and taking them for a wide null."""
    plain = _averaged(binned, [0, *_SHIFTS, *-_SHIFTS] if binned.bins.signed else [0], LEAST_EFFECT)
    wary = _averaged(binned, [plain.shift], _CLEAR_EFFECT)
    return ApparentNull(plain.shift, (plain.width + wary.width) / 2, max(plain.evidence, wary.evidence))


def _averaged(binned: Binned, moves: list[float], least_effect: float) -> ApparentNull:
    """The posterior mean over a grid of nulls, each with its own best fit of the effects."""
    shifts, widths = (values.ravel() for values in np.meshgrid(moves, _WIDTHS))
    sizes = effect_sizes(binned.bins.signed, least_effect)
    narrow = sizes[np.isin(np.abs(sizes), _NARROW_SIZES)]
    means = shifts[:, None] + np.outer(widths, [0, *sizes, *narrow])
    sds = np.outer(widths, np.repeat([1, _NARROW_SD], [1 + len(sizes), len(narrow)]))
    histogram = binned.histogram * min(_MOST_ROWS / len(binned.codes), 1)
    fits = fit_normals(binned.bins, histogram, means, sds)[1]
    prior = -np.abs(shifts) / _USUAL_SHIFT - (widths - 1) / _USUAL_WIDENING
    posterior = special.softmax(fits + prior)
    evidence = special.logsumexp(fits + prior) - special.logsumexp(prior) - fits[0]
    return ApparentNull(float(posterior @ shifts), float(posterior @ widths), float(evidence))
