"""Noise shared between groups. It shifts, widens or skews the null of a whole dataset."""

import numpy as np
from scipy import special

from gatepipe.noise.bins import Binned
from gatepipe.noise.pooled import effect_sizes, fit_normals

# A grid of rival nulls, and the scales of its exponential priors: about what real datasets show.
_SHIFTS = np.array([0.08, 0.18, 0.35, 0.6, 1.0])
_WIDTHS = np.array([1.0, 1.05, 1.1, 1.17, 1.27, 1.45, 1.8])
_USUAL_SHIFT, _USUAL_WIDENING = 0.1, 0.15
# Any misfit of the effects would count against the null. So they may be narrower than it, as in the
# paper's model, and large data count for no more than this many rows.
_NARROW_SIZES, _NARROW_SD, _MOST_ROWS = (2.0, 2.5, 3.0), 0.8, 20_000


def evidence_against_null(binned: Binned) -> float:
    """The log Bayes factor of a shifted or wide null, each with its own best fit of the effects.

    It says only that the null is wrong. Under a skew the best rival can lie on the wrong side.
    """
    moves = [0, *_SHIFTS, *-_SHIFTS] if binned.bins.signed else [0]
    shifts, widths = (values.ravel() for values in np.meshgrid(moves, _WIDTHS))
    sizes = effect_sizes(binned.bins.signed)
    narrow = sizes[np.isin(np.abs(sizes), _NARROW_SIZES)]
    means = shifts[:, None] + np.outer(widths, [0, *sizes, *narrow])
    sds = np.outer(widths, np.repeat([1, _NARROW_SD], [1 + len(sizes), len(narrow)]))
    histogram = binned.histogram * min(_MOST_ROWS / len(binned.codes), 1)
    fits = fit_normals(binned.bins, histogram, means, sds)[1]
    prior = -np.abs(shifts) / _USUAL_SHIFT - (widths - 1) / _USUAL_WIDENING
    return float(special.logsumexp(fits + prior) - special.logsumexp(prior) - fits[0])
