"""Warnings from what the fit leaves unexplained.

Weighted by the chance of being null, any function of z has the mean that it has under the null, however
much signal there is. The main check on the null rests on that.
"""

from collections.abc import Iterator

import numpy as np

from gatepipe.checks.notes import describe_sharing
from gatepipe.fitting.fit import Fit
from gatepipe.fitting.settings import FARTHEST_NULL
from gatepipe.model.centre import central_normal, centre_and_spread
from gatepipe.model.data import Floats
from gatepipe.model.intervals import find_intervals
from gatepipe.model.messages import Notice
from gatepipe.model.scores import Scores, score
from gatepipe.noise.dependence import Dependence

# A departure must be clear, in standard errors, and large enough to matter.
_CLEAR = 3.5
_MATERIAL_SHIFT, _MATERIAL_WIDENING = 0.05, 0.03
# Shared noise and effects move the central peak too, but seldom this far.
_PEAK_SHIFT, _PEAK_WIDTHS = 0.18, (0.86, 1.25)
_AT_THE_LIMIT = 0.1
_NARROWEST_NULL = 0.55


def check_dependence(found: Dependence) -> Iterator[Notice]:
    if found.found and not found.guarded:
        yield Notice(
            "dependent_groups",
            f"The tests share noise ({describe_sharing(found)}), but dependence is set to ignore. The model "
            "then takes that noise for signal, so the FDR can be well above alpha. Set model.dependence to "
            "auto (--dependence auto).",
        )


def check_fit(fit: Fit, found: Dependence, *, cautious_null: bool) -> Iterator[Notice]:
    """A `cautious_null` was made a little too wide on purpose."""
    scores, data = fit.scores, fit.scores.data
    # One-sided Lfdrs count effects on the other side as null, so they would not do here.
    if fit.model.pi2 == "shared" or fit.model.alternative != "two-sided":
        scores = score(data, fit.parameters, intervals=find_intervals(data))
    standard = scores.standard
    yield from _check_empirical_null(fit)
    # Shared noise is fitted as weak effects, and leaves quiet nulls. Only the peak then says anything.
    if found.strength == 1:
        pressing, symptom = 0.0, _misplaced_peak(fit, standard, cautious_null)
    else:
        pressing = _pressing_share(fit, non_nulls=float(np.sum(1 - scores.overall)))
        symptom = _misplaced_nulls(scores, standard, cautious_null)
        symptom = symptom or (_absorbed_centre(fit, standard) if pressing else "")
    if symptom:
        remedy = "Set null_model to empirical (--null-model empirical), or to a known mean and sd."
        if fit.model.null_model == "empirical":
            remedy = "No normal null fits: check how the statistics were computed, and for ties or filtering."
        if cautious_null:
            remedy = "Check that the controls were measured and tested just as the other rows were."
        null = f"mean {fit.parameters.null_mean:.3g}, sd {fit.parameters.null_sd:.3g}"
        yield Notice(
            "null_misfit", f"The centre of the data does not look like the null ({null}): {symptom} {remedy}"
        )
    if pressing:
        yield Notice(
            "min_effect_reached",
            f"{pressing:.0%} of the fitted effects press on min_effect ({fit.model.min_effect:g}). Either "
            "many real effects are weaker than that, or a wrong null is taken for signal. Compare with "
            "null_model: empirical, and lower min_effect only if you are sure of the null.",
        )


def _check_empirical_null(fit: Fit) -> Iterator[Notice]:
    if fit.model.null_model != "empirical":
        return
    mean, sd = fit.parameters.null_mean, fit.parameters.null_sd
    # Without signs the sd is at least 1, so a narrow peak gives N(0, 1) too.
    if (mean, sd) == (0, 1) and (fit.model.signed or central_normal(fit.scores.data.z, False)[1] > 1):
        cause = "too few of them look null to place one, so N(0, 1) was used in its stead"
    elif abs(mean) > FARTHEST_NULL or sd < _NARROWEST_NULL:
        cause = (
            f"the best candidate (mean {mean:.2f}, sd {sd:.2f}) is so far from N(0, 1) that it may be the "
            "signal, or a pile of ties. It was used, and the results are wrong if it is not the null"
        )
    else:
        return
    yield Notice(
        "no_empirical_null",
        f"No null can be found in these z-scores: {cause}. If you know the null, give it (--null-model "
        "theoretical, or mean=0.5,sd=1.2), or mark rows that are known to be null (--control).",
    )


def _misplaced_peak(fit: Fit, standard: Floats, may_be_narrow: bool) -> str:
    centre, spread = central_normal(standard, fit.model.signed)
    # Members that share noise say little more than one of them does.
    slack = 1 / np.sqrt(fit.scores.data.group_count)
    wide = abs(centre) > max(_PEAK_SHIFT, 2.5 * slack) or spread > max(_PEAK_WIDTHS[1], 1 + 2 * slack)
    narrow = spread < min(_PEAK_WIDTHS[0], 1 - 2 * slack)
    if not wide and (may_be_narrow or not narrow):
        return ""
    mean, sd = fit.parameters.null_mean + centre * fit.parameters.null_sd, spread * fit.parameters.null_sd
    harm = (
        "Unless effects are very common, the FDR can be above alpha." if wide else "That hides real effects."
    )
    return f"its peak has mean {mean:.2f} and sd {sd:.2f}. {harm}"


def _misplaced_nulls(scores: Scores, standard: Floats, may_be_narrow: bool) -> str:
    parameters, nulls = scores.parameters, scores.overall.sum()
    if nulls < 20:
        return ""
    shift = scores.overall @ standard / nulls if parameters.signed else 0.0
    spread = np.sqrt(scores.overall @ (standard - shift) ** 2 / nulls)
    shifted = abs(shift) > max(_CLEAR / np.sqrt(nulls), _MATERIAL_SHIFT)
    widening = spread - 1 if may_be_narrow else abs(spread - 1)
    if not shifted and widening <= max(_CLEAR / np.sqrt(2 * nulls), _MATERIAL_WIDENING):
        return ""
    harm = "The FDR can be above alpha." if shifted or spread > 1 else "That hides real effects."
    mean, sd = parameters.null_mean + shift * parameters.null_sd, spread * parameters.null_sd
    return f"even the hypotheses that look null have mean {mean:.2f} and sd {sd:.2f}. {harm}"


def _absorbed_centre(fit: Fit, standard: Floats) -> str:
    """A shifted or wide null can be fitted well, as the weakest allowed effects in nearly every group."""
    centre, spread = centre_and_spread(standard, fit.model.signed)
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
