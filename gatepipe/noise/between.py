"""Noise shared between groups. It shifts or widens the null of a whole dataset."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from gatepipe.noise.bins import Binned
from gatepipe.noise.pooled import effect_sizes, fit_at_nulls

_SHIFTS = np.array([0.08, 0.18, 0.35, 0.6, 1.0])
_WIDTHS = np.array([1.0, 1.05, 1.1, 1.17, 1.27, 1.45, 1.8])
# The scales of the exponential priors: about what real datasets show.
_USUAL_SHIFT, _USUAL_WIDENING = 0.1, 0.15


@dataclass(frozen=True)
class ApparentNull:
    """In units of the null in use. `evidence` is the log Bayes factor against that null."""

    shift: float
    width: float
    evidence: float


def apparent_null(binned: Binned) -> ApparentNull:
    """Weak effects of both signs look much like a wide null, so this averages over the nulls that fit."""
    moves = [0, *_SHIFTS, *-_SHIFTS] if binned.bins.signed else [0]
    shifts, widths = (values.ravel() for values in np.meshgrid(moves, _WIDTHS))
    fits = fit_at_nulls(binned, effect_sizes(binned.bins.signed), shifts, widths)[1]
    prior = -np.abs(shifts) / _USUAL_SHIFT - (widths - 1) / _USUAL_WIDENING
    posterior = softmax(fits + prior)
    evidence = logsumexp(fits + prior) - logsumexp(prior) - fits[0]
    return ApparentNull(float(posterior @ shifts), float(posterior @ widths), float(evidence))
