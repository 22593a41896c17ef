"""The distribution of all z under a fit, averaged over its draws where it has them."""

from typing import Any

import numpy as np

from gatepipe.fitting.fit import Fit
from gatepipe.model.data import Floats
from gatepipe.model.parameters import Parameters, non_null_share
from gatepipe.model.scores import Scores

DRAWS = 50


def plausible_parameters(fit: Fit, count: int) -> list[Parameters]:
    """Up to `count` posterior draws, or the one estimate of a fit that has none."""
    return [fit.parameters] if fit.draws is None else fit.draws.spaced(count)


def z_limits(scores: Scores) -> tuple[float, float]:
    """A range that holds the null and all z, but for a few so large that they would squash the rest."""
    null = scores.parameters
    standard = (scores.data.z - null.null_mean) / null.null_sd
    distance = np.abs(standard)
    near = standard[distance <= max(12.0, 2 * np.quantile(distance, 0.8, method="lower"))]
    low, high = min(near.min(), -3.5), max(near.max(), 3.5)
    margin = 0.04 * (high - low)
    low, high = null.null_mean + null.null_sd * np.array([low - margin, high + margin])
    return (float(low) if null.signed else 0.0), float(high)


def share_in_this_sample(fit: Fit) -> float | None:
    """The posterior share of non-nulls, where it is far enough from the expected share to show in a plot.

    A few large groups are each active or not, so the data can stray far from a model that is right.
    """
    mixture, found = FittedMixture(fit), 1 - float(fit.scores.overall.mean())
    expected = mixture.weights[~mixture.is_null].sum()
    # One-sided Lfdrs count the effects on the other side as null.
    comparable = fit.model.alternative == "two-sided"
    return found if comparable and abs(found - expected) > np.clip(0.3 * expected, 0.01, 0.04) else None


class FittedMixture:
    """One long normal mixture, with the null and every component of each draw.

    A `non_null` share replaces the one that the model expects of groups of these sizes.
    """

    def __init__(self, fit: Fit, non_null: float | None = None) -> None:
        sizes, runs = fit.scores.data.size_classes
        draws = plausible_parameters(fit, DRAWS)
        parts: list[Any] = []
        for draw in draws:
            expected = np.average(non_null_share(draw.pi1, draw.pi2, sizes), weights=sizes * np.diff(runs))
            share = float(expected) if non_null is None else non_null
            parts.append([[1 - share], [draw.null_mean], [draw.null_sd], [1.0]])
            parts.append([share * draw.weights, draw.means, np.sqrt(draw.variances), 0 * draw.weights])
        weights, self.means, self.sds, is_null = np.concatenate(parts, axis=1)
        self.weights, self.is_null = weights / len(draws), is_null == 1
        self.signed = fit.parameters.signed

    def densities(self, z: Floats) -> tuple[Floats, Floats]:
        """The null part and the non-null part."""
        images = (z,) if self.signed else (z, -z)
        heights = np.sum([np.exp(-0.5 * self._standard(image) ** 2) for image in images], axis=0)
        heights *= self.weights / (self.sds * np.sqrt(2 * np.pi))
        return heights[:, self.is_null].sum(axis=1), heights[:, ~self.is_null].sum(axis=1)

    def _standard(self, z: Floats) -> Floats:
        return (z[:, None] - self.means) / self.sds
