"""The figures of an analysis. Standard library only: the Snakefile imports this."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gatepipe.result import Result

FORMATS = ("png", "pdf")

# File stem to caption. A stem is also the name of the function in gatepipe.plot that draws it.
FIGURES = {
    "genome": "Each p-value along the genome, with what GATE 1 gains and loses against BH.",
    "volcano": "Each p-value against the size of its effect, with what GATE 1 gains and loses against BH.",
    "groups": "The z-scores of the groups with the most GATE 1 discoveries.",
    "lfdr": "Each hypothesis's Lfdr against its z-score, coloured by the evidence that its group is active.",
    "group_effect": "The group effect, lambda, at each group size.",
    "priors": "The chance of an effect that was learnt, against each covariate.",
    "heat_map": "The z-scores of the leading groups in each level, with GATE 1's discoveries marked.",
    "sharing": "How often two levels have a discovery in common, in the same and in opposite directions.",
    "discoveries": "The discoveries of each method, and how many of them GATE 1 makes too.",
    "alpha_curves": "The discoveries of each method as the level alpha changes.",
    "overlap": "The percentage of each row's discoveries that the method in each column makes too.",
    "shared_noise": "The spread of z within groups against independent noise, and the cost of the guard.",
    "density": "The observed z-scores, with the fitted density and its null and non-null parts.",
    "qq": "Quantiles of the observed z-scores and of the fitted model, with a band for chance.",
    "group_spread": "The spread between groups, in the data and in data simulated from the fit.",
    "traces": "The draws of each chain, in order.",
    "ranks": "Where each chain's draws rank among those of all chains.",
}
# These show the fit alone, so that a new alpha leaves them as they are.
OF_THE_FIT = ("group_effect", "density", "qq", "group_spread", "traces", "ranks")


def absence(result: "Result", stem: str) -> str:
    """Why a figure cannot be drawn, if it needs columns that these data lack."""
    if stem == "genome" and result.dataset.positions is None:
        return "These data have no positions.\nName their columns with --chrom and --pos."
    if stem == "volcano" and result.dataset.effects is None:
        return "These data have no effect sizes.\nName their column with --estimate, --ratio or --sign."
    if stem == "priors" and not result.adjusted.facts.get("context", {}).get("covariates"):
        return "No covariate was used.\nName one with --covariate."
    if stem in ("heat_map", "sharing") and result.dataset.across is None:
        return "These data are classified in one way.\nName a second with --across."
    return ""
