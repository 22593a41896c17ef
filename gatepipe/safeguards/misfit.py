"""Warnings from what the fit leaves unexplained.

Weighted by the chance of being null, any function of z has the mean that it has under the null, however
much signal there is. The checks on the null and on dependence both rest on that.
"""

from collections.abc import Iterator

import numpy as np

from gatepipe.fitting.fit import Fit
from gatepipe.model.data import Floats
from gatepipe.model.messages import Notice
from gatepipe.model.parameters import log_density_ratio
from gatepipe.model.scores import Scores, expit, score

# A departure must be clear, in standard errors, and large enough to matter.
_CLEAR = 3.5
_MATERIAL_SHIFT, _MATERIAL_WIDENING, _MATERIAL_CORRELATION = 0.05, 0.03, 0.03
_AT_THE_LIMIT = 0.1
_QUARTILE = 0.6745


def check_fit(fit: Fit) -> Iterator[Notice]:
    # One-sided Lfdrs count effects on the other side as null, so they would not do here.
    scores = score(fit.scores.data, fit.parameters)
    standard = (scores.data.z - fit.parameters.null_mean) / fit.parameters.null_sd
    pressing = _pressing_share(fit, non_nulls=float(np.sum(1 - scores.overall)))
    if symptom := _misplaced_nulls(scores, standard) or (pressing and _absorbed_centre(fit, standard)):
        remedy = "Set null_model to empirical (--null-model empirical), or to a known mean and sd."
        if fit.model.null_model == "empirical":
            remedy = "No normal null fits: check how the statistics were computed, and for ties or filtering."
        null = f"mean {fit.parameters.null_mean:.3g}, sd {fit.parameters.null_sd:.3g}"
        yield Notice(
            "null_misfit", f"The centre of the data does not look like the null ({null}): {symptom} {remedy}"
        )
    if correlation := _null_correlation(scores, standard):
        yield Notice(
            "dependent_groups",
            f"Hypotheses that look null are correlated within groups (by at least {correlation:.2f}). The "
            "model takes shared noise for signal, so the FDR can be well above alpha. Remove what a group's "
            "members share, for example with a covariate or by pruning, or rely on the bh column.",
        )
    if pressing:
        yield Notice(
            "min_effect_reached",
            f"{pressing:.0%} of the fitted effects press on min_effect ({fit.model.min_effect:g}). Either "
            "many real effects are weaker than that, or a wrong null is taken for signal. Compare with "
            "null_model: empirical, and lower min_effect only if you are sure of the null.",
        )


def _misplaced_nulls(scores: Scores, standard: Floats) -> str:
    parameters, nulls = scores.parameters, scores.overall.sum()
    if nulls < 20:
        return ""
    shift = scores.overall @ standard / nulls if parameters.signed else 0.0
    spread = np.sqrt(scores.overall @ (standard - shift) ** 2 / nulls)
    shifted = abs(shift) > max(_CLEAR / np.sqrt(nulls), _MATERIAL_SHIFT)
    if not shifted and abs(spread - 1) <= max(_CLEAR / np.sqrt(2 * nulls), _MATERIAL_WIDENING):
        return ""
    harm = "The FDR can be above alpha." if shifted or spread > 1 else "That hides real effects."
    mean, sd = parameters.null_mean + shift * parameters.null_sd, spread * parameters.null_sd
    return f"even the hypotheses that look null have mean {mean:.2f} and sd {sd:.2f}. {harm}"


def _absorbed_centre(fit: Fit, standard: Floats) -> str:
    """A shifted or wide null can be fitted well, as the weakest allowed effects in nearly every group."""
    centre = float(np.median(standard)) if fit.model.signed else 0.0
    spread = float(np.median(np.abs(standard - centre))) / _QUARTILE
    if fit.parameters.pi1 < 0.8 or (abs(centre) < 0.15 and spread < 1.1):
        return ""
    mean, sd = fit.parameters.null_mean + centre * fit.parameters.null_sd, spread * fit.parameters.null_sd
    return (
        f"it lies at {mean:.2f} with a spread of {sd:.2f}, which the fit explains by weak effects in most "
        "groups. The FDR can be far above alpha."
    )


def _pressing_share(fit: Fit, non_nulls: float) -> float:
    """The share of effects at min_effect, or 0 if it is unremarkable."""
    source = fit.draws or fit.parameters
    null_mean, null_sd = (np.expand_dims(value, -1) for value in (source.null_mean, source.null_sd))
    at_limit = np.abs(source.means - null_mean) / null_sd < fit.model.min_effect + _AT_THE_LIMIT
    share = float(np.mean(np.sum(source.weights * at_limit, axis=-1)))
    # A mode often parks a spare component on the limit, where a posterior spreads it out.
    notable, fewest = (0.3, 30) if fit.draws else (0.7, 300)
    return share if fit.model.min_effect > 0 and share > notable and non_nulls > fewest else 0.0


def _null_correlation(scores: Scores, standard: Floats) -> float:
    """The mean product of z over null pairs within groups, or 0 if it is unremarkable."""
    data, parameters = scores.data, scores.parameters
    if not parameters.signed or data.sizes[-1] == 1:
        return 0.0
    non_null = 1 - scores.overall
    free = expit(log_density_ratio(data.z, parameters) + np.log(parameters.pi2 / (1 - parameters.pi2)))

    def over_null_pairs(u: Floats) -> Floats:
        # Members j and k are both null with chance 1 - non_null_j - non_null_k + non_null_j free_k.
        total, signal = data.sum(u), data.sum(non_null * u)
        diagonal = data.sum((1 - non_null * (2 - free)) * u * u)
        return (total * (total - 2 * signal) + signal * data.sum(free * u) - diagonal) / data.sizes

    products, pairs = over_null_pairs(np.clip(standard, -4, 4)), over_null_pairs(np.ones(len(standard))).sum()
    clear = products.sum() > _CLEAR * np.sqrt(products @ products) and pairs > 1
    return float(products.sum() / pairs) if clear and products.sum() > _MATERIAL_CORRELATION * pairs else 0.0
