"""A warning about the list of discoveries itself."""

from collections.abc import Iterator

import numpy as np

from gatepipe.model.messages import Notice
from gatepipe.model.scores import Scores
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.registry import PROCEDURES
from gatepipe.procedures.settings import Levels

_FEWEST_WEAK = 5


def check_discoveries(scores: Scores, levels: Levels, decisions: dict[str, Decisions]) -> Iterator[Notice]:
    """The FDR bounds a mean, so very sure discoveries make room for some that are probably false."""
    near_null = np.abs(scores.data.z - scores.parameters.null_mean) < scores.parameters.null_sd
    weak = near_null | (scores.overall > 0.5)
    for name in ("gate1", "gate2"):
        chosen = decisions[name].chosen
        count, total = int(np.sum(weak & chosen)), int(chosen.sum())
        if count >= max(_FEWEST_WEAK, 0.8 * max(levels.alpha, 0.05) * total):
            cap = 0.5 if scores.overall[chosen].max() > 0.5 else min(0.1, levels.max_lfdr / 2)
            yield Notice(
                "weak_discoveries",
                f"{count:,} of the {total:,} {PROCEDURES[name].label} discoveries have |z| below 1 or an "
                "Lfdr above 0.5: their group, or surer discoveries, carry them. If each must stand on "
                f"its own, cap the Lfdr, as with max_lfdr: {cap:g} (--max-lfdr {cap:g}).",
            )
            return
