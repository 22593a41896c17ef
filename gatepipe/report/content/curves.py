"""Each method's number of discoveries at other levels than the one chosen."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gatepipe.model.data import Bools
from gatepipe.model.scores import Scores, means_of_sorted, running_means
from gatepipe.procedures import gate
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
            means = means_of_sorted(np.sort(scores.overall[allowed]))
            return lambda levels: means <= levels.alpha
        case "gate2" | "gate2_em":
            means, groups = gate.within_group_means(scores, allowed), running_means(scores.group)
            return lambda levels: (
                gate.reject_within(scores, means, groups <= levels.group_level, levels.alpha).chosen
            )
    return lambda levels: PROCEDURES[name].decide(scores, levels).chosen
