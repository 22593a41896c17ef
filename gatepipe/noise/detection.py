"""The guard's first look: which hypotheses are distinct tests, and whether those share noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gatepipe.model.data import Bools, Ints, Layout
from gatepipe.model.intervals import Intervals, find_intervals
from gatepipe.model.scores import Scores
from gatepipe.noise.between import ApparentNull, apparent_null
from gatepipe.noise.bins import Binned, bin_z
from gatepipe.noise.copies import find_originals
from gatepipe.noise.evidence import evidence_of_sharing
from gatepipe.noise.pieces import Pieces

# The guard fades in over these ranges: of the evidence, whose lower end independent noise seldom
# reaches, and of the share of copies, which distort the fit for all groups once they are common.
_EVIDENCE, _COPIES = (3.0, 5.5), (0.005, 0.03)
# A pile holds this share of the rows, and this many times as many as the next value does.
_PILE_SHARE, _PILE_HEIGHT = 0.01, 3


@dataclass(frozen=True, eq=False)
class Detection:
    scores: Scores

    @cached_property
    def originals(self) -> Ints:
        return find_originals(self.scores.data)

    @cached_property
    def copies(self) -> Bools:
        return self.originals != np.arange(len(self.originals))

    @cached_property
    def piled(self) -> Bools:
        """A pile of p = 1, as discrete tests give. It makes groups quiet, but says nothing of their noise."""
        size = np.abs(self.scores.data.z)
        zero = size == 0
        if zero.all() or zero.mean() < _PILE_SHARE:
            return np.zeros(len(zero), bool)
        return zero & (zero.sum() > _PILE_HEIGHT * np.sum(size == size[~zero].min()))

    @cached_property
    def distinct(self) -> Bools:
        return ~(self.copies | self.piled)

    @cached_property
    def layout(self) -> Layout:
        """Of the distinct tests, in the groups that have any."""
        return Layout(np.unique(np.append(0, np.cumsum(self.scores.data.sum(self.distinct)))))

    @cached_property
    def apparent(self) -> ApparentNull:
        return apparent_null(self._as_given)

    @cached_property
    def strength(self) -> float:
        """How far the guard is called for, from 0 to 1."""
        pieces = Pieces(self.layout, self._as_given, at_random=True)
        evidence = evidence_of_sharing(pieces, self.scores.parameters, self.apparent)
        copies = self.copies.mean()
        return float(max(np.interp(evidence, _EVIDENCE, (0, 1)), np.interp(copies, _COPIES, (0, 1))))

    def binned(self, shift: float, width: float) -> Binned:
        """The distinct tests, against the null in use once it is moved and widened."""
        null = self.scores.parameters
        mean, sd = null.null_mean + shift * null.null_sd, width * null.null_sd
        return bin_z(self.scores.data.z, self._intervals, null.signed, mean, sd).of_rows(self.distinct)

    @cached_property
    def _as_given(self) -> Binned:
        return self.binned(0.0, 1.0)

    @cached_property
    def _intervals(self) -> Intervals | None:
        return find_intervals(self.scores.data)
