"""How one procedure did on one replicate."""

import numpy as np

from gatepipe.model.data import Floats
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.gate import mean_or_zero
from gatepipe.study.designs import Replicate

MEASURES = (
    "fdr",
    "posterior_fdr",
    "selective_fdr",
    "between_fdr",
    "rejections",
    "true_rejections",
    "power",
    "lfdr_error",
)
# The Lfdr error counts the hypotheses whose true Lfdr is below this, as in the paper.
_SMALL_LFDR = 0.1


def measure(replicate: Replicate, decisions: Decisions, lfdr: Floats | None) -> dict[str, float]:
    """A procedure that does not select groups is taken to select those in which it rejects."""
    data, non_null, chosen, groups = (
        replicate.data,
        replicate.non_null,
        decisions.chosen,
        decisions.group_mask,
    )
    false, true_lfdr = chosen & ~non_null, replicate.oracle.overall
    rejections, found = int(chosen.sum()), int((chosen & non_null).sum())
    small = true_lfdr < _SMALL_LFDR
    error = np.nan
    if lfdr is not None and replicate.exact and small.any():
        error = float(np.mean((lfdr[small] - true_lfdr[small]) ** 2))
    return {
        "fdr": mean_or_zero(false[chosen]),
        "posterior_fdr": mean_or_zero(true_lfdr[chosen]) if replicate.exact else np.nan,
        "selective_fdr": mean_or_zero((data.sum(false) / np.maximum(data.sum(chosen), 1))[groups]),
        "between_fdr": mean_or_zero(data.sum(non_null)[groups] == 0),
        "rejections": rejections,
        "true_rejections": found,
        "power": found / non_null.sum() if non_null.any() else np.nan,
        "lfdr_error": error,
    }
