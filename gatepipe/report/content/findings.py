"""What was found and what is promised about it, worded once for the page, the workbook and the terminal."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from gatepipe.model.messages import INVALIDATING, NOT_VALID
from gatepipe.report.content import numbers

if TYPE_CHECKING:
    from gatepipe.result import Result


@dataclass(frozen=True)
class Finding:
    name: str
    label: str
    purpose: str
    discoveries: int
    groups: int
    where: str
    guarantee: str
    detail: str


def findings(result: "Result") -> tuple[Finding, Finding]:
    first, second = _gate1(result), _gate2(result)
    if result.adjusted.method == "fallback":
        first, second = _after_fallback(result, first, second)
    if result.valid:
        return first, second
    void = "Not valid: any share of these may be false."
    return replace(first, guarantee=void, detail=""), replace(second, guarantee=void, detail="")


def opening(result: "Result") -> str:
    """What must be said before anything else, if anything."""
    causes = [notice.code for notice in result.warnings if notice.code in INVALIDATING]
    if causes:
        return f"{NOT_VALID} See the warning {' and '.join(causes)}."
    return next((notice.message for notice in result.warnings if notice.code == "fallback"), "")


def remarks(result: "Result") -> list[str]:
    """The gain, what was allowed for, and convergence. They would only lend weight to a void result."""
    return [gain_over_bh(result), result.dependence_note, *result.notes, convergence(result)] * result.valid


def scope(result: "Result") -> str:
    data = result.scores.data
    return f"{numbers.hypotheses(len(data.z))} in {numbers.count(data.group_count, 'group')}"


def gain_over_bh(result: "Result") -> str:
    ours, theirs = result.rejections["gate1"], result.rejections["bh"]
    bh = "Benjamini\N{EN DASH}Hochberg (BH), which ignores the groups"
    if result.adjusted.method == "fallback":
        paper = result.rejections["gate1_independent"]
        return f"The paper's model would make {paper:,} (the column gate1_independent).{_sources(result)}"
    if not ours and not theirs:
        return f"{bh}, finds nothing either."
    if ours == theirs:
        return f"GATE 1 makes as many discoveries as {bh}."
    difference = numbers.discoveries(abs(ours - theirs)).replace(
        " ", " more " if ours > theirs else " fewer "
    )
    gain = f" That is a gain of {numbers.percent(ours / theirs - 1)}." if ours > theirs > 0 else ""
    gain += _sources(result)
    return f"GATE 1 makes {difference} than {bh} and makes {f'{theirs:,}' if theirs else 'none'}.{gain}"


def _sources(result: "Result") -> str:
    if not result.gain or not sum(result.gain.values()):
        return ""
    groups, null = result.gain["from_groups"], result.gain["from_null"]
    covariates = result.gain.get("from_covariates")
    also = "" if covariates is None else f" the covariates {covariates:,},"
    return f" Of its lead over BH, the groups give {groups:,},{also} and trust in the null alone {null:,}."


def convergence(result: "Result") -> str:
    converged = result.fit.diagnostics.converged
    if result.fit.draws is None:
        return "EM converged." if converged else "EM did not converge."
    checks = f"The sampler {'passed' if converged else 'failed'} its convergence checks."
    if not converged or result.seed_changes is None:
        return checks
    changes = f"about {result.seed_changes:,}" if result.seed_changes else "few or none"
    return f"{checks} Another seed could add or drop {changes} of GATE 1's discoveries."


def _after_fallback(result: "Result", first: Finding, second: Finding) -> tuple[Finding, Finding]:
    alpha, eta = numbers.level(result.levels.alpha), numbers.level(result.levels.group_level)
    of_list = f"By Benjamini and Hochberg's method, at most {alpha} of such a list is expected to be false."
    of_groups = (
        f"By Benjamini and Bogomolov's method, at most {eta} of the selected groups are expected to hold no "
        f"real effect. Averaged over them, at most {alpha} of a group's discoveries are expected to be false."
    )
    detail = "That needs valid p-values. The Lfdrs here come from the p-values alone, not from the model."
    return replace(first, guarantee=of_list, detail=detail), replace(second, guarantee=of_groups)


def _gate1(result: "Result") -> Finding:
    decisions, alpha = result.decisions["gate1"], numbers.level(result.levels.alpha)
    lfdr, groups = result.scores.overall[decisions.chosen], int(decisions.group_mask.sum())
    if len(lfdr):
        guarantee = f"Under the fitted model, at most {alpha} of these discoveries are expected to be false."
        false = lfdr.sum()
        detail = (
            f"That is {f'about {false:,.0f}' if false >= 1 else 'less than one'} here. It is an average: "
            f"the chance that the weakest one is false is {numbers.percent(max(lfdr.max(), 1e-9))}."
        )
    else:
        guarantee = f"Under the fitted model, no hypothesis is sure enough to report at a level of {alpha}."
        detail = "This does not show that there are no effects: they may be too weak or too few to find."
    where = f"in {numbers.count(groups, 'group') if groups else 'any group'}"
    return Finding("gate1", "GATE 1", "Which hypotheses?", len(lfdr), groups, where, guarantee, detail)


def _gate2(result: "Result") -> Finding:
    decisions = result.decisions["gate2"]
    alpha, eta = numbers.level(result.levels.alpha), numbers.level(result.levels.group_level)
    total, groups = int(decisions.chosen.sum()), int(decisions.group_mask.sum())
    if groups:
        guarantee = (
            f"Under the fitted model, at most {eta} of these groups are expected to hold no real effect. "
            f"Averaged over them, at most {alpha} of a group's discoveries are expected to be false."
        )
        detail = "It sets no bound for any one group, nor for all its discoveries taken as one list."
        empty = groups - int((decisions.data.sum(decisions.chosen) > 0).sum())
        if empty:
            detail += f" In {numbers.count(empty, 'selected group')}, it makes no discovery."
    else:
        guarantee = f"Under the fitted model, no group is sure enough to select at a level of {eta}."
        detail = "GATE 2 tests hypotheses only inside the groups that it selects."
    where = f"in {numbers.count(groups, 'selected group')}" if groups else "and no selected group"
    return Finding(
        "gate2", "GATE 2", "Which groups, and what in them?", total, groups, where, guarantee, detail
    )
