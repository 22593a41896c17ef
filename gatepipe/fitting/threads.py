"""Sharing blocks of hypotheses among threads."""

import itertools
import os

import numpy as np

from gatepipe.fitting.kernels.problem import Blocks

# A thread needs this many hypotheses to repay the cost of handing them over.
MIN_PER_THREAD = 100_000


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share_blocks(blocks: Blocks, threads: int) -> list[tuple[int, int]]:
    """Runs of blocks with about equal numbers of hypotheses, one for each thread worth using."""
    count = max(min(threads, len(blocks.z) // MIN_PER_THREAD), 1)
    starts = blocks.unit_offsets[blocks.block_offsets]
    nearest = np.interp(np.linspace(0, len(blocks.z), count + 1), starts, np.arange(len(starts)))
    edges = np.unique(nearest.round().astype(int))
    return list(itertools.pairwise(edges.tolist()))
