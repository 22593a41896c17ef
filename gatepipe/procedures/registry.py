"""Every procedure, once. The analysis, the study and the report all read this table."""

from collections.abc import Callable
from dataclasses import dataclass

from gatepipe.model.scores import Scores
from gatepipe.noise.dependence import Guarded
from gatepipe.procedures import gate, lfdr_competitors, p_competitors
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.settings import Levels


@dataclass(frozen=True)
class Procedure:
    label: str
    decide: Callable[[Scores, Levels], Decisions]
    stage: str = "competitors"  # the pipeline rule that runs it
    on_em: bool = False  # takes the EM fit's scores in place of the main fit's
    guarded: bool = False  # takes them after the guard
    selective: bool = False  # aims at the mean FDR over selected groups, not the overall FDR
    uses_eta: bool = False
    caveat: str = ""  # why it may not keep its error rate

    def takes(self, independent: Scores, guarded: Guarded) -> Scores:
        return guarded.em_scores if self.on_em else guarded.scores if self.guarded else independent


def _gate1(scores: Scores, levels: Levels) -> Decisions:
    return gate.gate1(scores, levels.alpha, max_lfdr=levels.max_lfdr)


def _gate2(scores: Scores, levels: Levels) -> Decisions:
    return gate.gate2(scores, levels.alpha, levels.eta, max_lfdr=levels.max_lfdr)


_POINT_FIT = "Takes estimates as known, so it can exceed the level when the data say little about them."
_ALL_ACTIVE = "Takes every group to be active, so it exceeds the level when many are not."
_SMALL_GROUPS = "Estimates a null share in each group, so it can exceed the level when groups are small."
_INDEPENDENT = "Takes the tests to be independent, so it exceeds the level when they share noise."

PROCEDURES: dict[str, Procedure] = {
    "gate1": Procedure("GATE 1", _gate1, "gate1", guarded=True),
    "gate2": Procedure("GATE 2", _gate2, "gate2", guarded=True, selective=True, uses_eta=True),
    "gate1_em": Procedure("GATE 1 (EM)", _gate1, "gate1", on_em=True, guarded=True, caveat=_POINT_FIT),
    "gate2_em": Procedure(
        "GATE 2 (EM)",
        _gate2,
        "gate2",
        on_em=True,
        guarded=True,
        selective=True,
        uses_eta=True,
        caveat=_POINT_FIT,
    ),
    "naive": Procedure("Pooled Lfdr", lfdr_competitors.naive),
    "sc": Procedure("SC", lfdr_competitors.sc, caveat=_ALL_ACTIVE),
    "gbh_tst": Procedure("GBH (TST)", p_competitors.gbh_tst, caveat=_SMALL_GROUPS),
    "gbh_lsl": Procedure("GBH (LSL)", p_competitors.gbh_lsl, caveat=_SMALL_GROUPS),
    "bb": Procedure("BB", p_competitors.bb, guarded=True, selective=True, uses_eta=True),
    "bb_simes": Procedure("BB (Simes)", p_competitors.bb_simes, selective=True),
    "tlta": Procedure("TLTA", lfdr_competitors.tlta, caveat=_INDEPENDENT),
    "bh": Procedure("BH", p_competitors.bh),
    "gate1_independent": Procedure("GATE 1 (no guard)", _gate1, "gate1", caveat=_INDEPENDENT),
}


def decide_all(
    independent: Scores, guarded: Guarded, levels: Levels, stage: str | None = None
) -> dict[str, Decisions]:
    """Run every procedure, or those of one stage."""
    return {
        name: procedure.decide(procedure.takes(independent, guarded), levels)
        for name, procedure in PROCEDURES.items()
        if stage in (None, procedure.stage)
    }
