"""Warnings that need no fit."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from gatepipe.model.data import Floats, Layout
from gatepipe.model.messages import Notice

FEWEST_GROUPS = 10
FEWEST_HYPOTHESES = 200
# Unfiltered z thin out towards their smallest value. This many distinct ones just above it make an edge.
_EDGE_COUNT = 15
_EDGE_WIDTH = 0.2


def check_amount(layout: Layout) -> Iterator[Notice]:
    hypotheses, groups = int(layout.offsets[-1]), layout.group_count
    if groups < FEWEST_GROUPS or hypotheses < FEWEST_HYPOTHESES:
        yield Notice(
            "too_little_data",
            f"Too few data to estimate the model well (hypotheses: {hypotheses:,}, groups: {groups:,}; "
            f"it needs about {FEWEST_HYPOTHESES} and {FEWEST_GROUPS}), so the results lean on the priors. "
            "Include every test that you ran, use smaller groups, or rely on the bh column.",
        )
    if groups == hypotheses > 1:
        yield Notice(
            "singleton_groups",
            "Every group has one member, so grouping adds nothing, and pi2 (on which the sc column rests) "
            "cannot be estimated. Check that the group column is not a column of ids.",
        )


def check_statistics(z: Floats, signed: bool) -> Iterator[Notice]:
    if signed and z.min() >= 0:
        if z.max() <= 1 and len(z) >= 10:
            yield Notice(
                "z_looks_like_p",
                "Every z lies between 0 and 1, as p-values do. If these are p-values, the results mean "
                "nothing: name the column as p (--p) instead.",
            )
            return
        if np.sum(z < 0.5) >= max(10, 0.02 * len(z)):
            yield Notice(
                "z_looks_unsigned",
                "No z is negative, though many are near 0. Read as signed, such values give false "
                "discoveries. Give signed z, or name a column of p-values (--p) or -log10 p (--neg-log10-p).",
            )
    size = np.abs(z)
    edge = size.min()
    if len(np.unique(size[size < edge + min(edge, _EDGE_WIDTH)])) >= _EDGE_COUNT and edge > 0.05:
        yield Notice(
            "prefiltered",
            f"The data stop short at |z| = {edge:.3g} (p = {2 * ndtr(-edge):.2g}), as if larger p-values had "
            "been removed. No method here keeps its FDR on such data. Include every test that you ran.",
        )
