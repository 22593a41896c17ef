"""Each method's number of discoveries at other levels than the one chosen."""

from dataclasses import replace

from gatepipe.procedures.registry import PROCEDURES
from gatepipe.result import Result
from gatepipe.stages.decide import scores_for

MULTIPLES = (0.02, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0)


def discoveries_by_level(result: Result) -> tuple[list[float], dict[str, list[int]]]:
    """The levels, and each method's counts at them. eta keeps its ratio to alpha."""
    chosen = result.levels
    grid = [
        replace(chosen, alpha=multiple * chosen.alpha, eta=multiple * chosen.group_level)
        for multiple in MULTIPLES
        if multiple * chosen.alpha < 1
    ]
    counts = {}
    for name in result.decisions:
        scores = scores_for(name, result.fit.scores, result.adjusted)
        counts[name] = [int(PROCEDURES[name].decide(scores, levels).chosen.sum()) for levels in grid]
    return [levels.alpha for levels in grid], counts
