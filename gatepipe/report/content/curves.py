"""Each method's number of discoveries at other levels than the one chosen."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gatepipe.model.data import Bools, Floats
from gatepipe.model.p_values import bh_adjusted, p_values
from gatepipe.model.scores import Scores, running_means
from gatepipe.procedures import gate, lfdr_competitors
from gatepipe.procedures.registry import PROCEDURES
from gatepipe.procedures.settings import Levels

if TYPE_CHECKING:
    from gatepipe.result import Result

MULTIPLES = (0.02, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0)

Rule = Callable[[Levels], Bools]


def discoveries_by_level(result: "Result") -> tuple[list[float], dict[str, list[int]]]:
    """The levels, and each method's counts at them. eta keeps its ratio to alpha."""
    chosen = result.levels
    grid = [
        replace(chosen, alpha=multiple * chosen.alpha, eta=multiple * chosen.group_level)
        for multiple in MULTIPLES
        if multiple * chosen.alpha < 1
    ]
    counts = {}
    for name in result.decisions:
        scores = PROCEDURES[name].takes(result.fit.scores, result.guarded)
        rule = _rule(name, scores, chosen.max_lfdr)
        counts[name] = [int(rule(levels).sum()) for levels in grid]
    return [levels.alpha for levels in grid], counts


def _rule(name: str, scores: Scores, max_lfdr: float) -> Rule:
    """A procedure as a function of its levels alone, with the sorting done once where that is possible."""
    allowed = scores.eligible & (scores.overall <= max_lfdr)
    match name:
        case "gate1" | "gate1_em" | "gate1_independent":
            return _step_up(scores.overall, allowed)
        case "naive":
            return _step_up(lfdr_competitors.naive_lfdr(scores), scores.eligible)
        case "sc":
            return _step_up(lfdr_competitors.sc_lfdr(scores), scores.eligible)
        case "bh":
            adjusted = bh_adjusted(p_values(scores))
            return lambda levels: (adjusted <= levels.alpha) & scores.eligible
        case "gate2" | "gate2_em":
            means, groups = gate.within_group_means(scores, allowed), running_means(scores.group)
            return lambda levels: (
                gate.reject_within(scores, means, groups <= levels.group_level, levels.alpha).chosen
            )
    return lambda levels: PROCEDURES[name].decide(scores, levels).chosen


def _step_up(lfdr: Floats, allowed: Bools) -> Rule:
    means = running_means(np.where(allowed, lfdr, np.inf))
    return lambda levels: means <= levels.alpha
