"""Signs that a column is not what it was named as."""

import re

import numpy as np
from scipy.special import ndtr

from gatepipe.ingest.columns import option
from gatepipe.ingest.files.table import Table
from gatepipe.ingest.tools.suggestion import ADJUSTED, RATIO
from gatepipe.model.messages import InputError, Notice

# With this many effects and none negative, a column is more likely a ratio.
_FEWEST_RATIOS = 20
_FEWEST_P_VALUES = 100


def refuse_ratio(estimates: np.ndarray, name: str) -> None:
    known = estimates[np.isfinite(estimates)]
    if not len(known) or known.min() < 0:
        return
    around_one = len(known) >= _FEWEST_RATIOS and known.min() < 1 < known.max() and 0.5 < np.median(known) < 2
    if around_one or re.search(RATIO, name.lower()):
        raise InputError(
            f"Column {name!r} is never negative, so it looks like a ratio, for which 1 means no effect.\n"
            f"Name it as {option('ratio')}, or give a p-value with --p."
        )


def ratio_as_sign(directions: np.ndarray, name: str | None) -> list[Notice]:
    known = directions[~np.isnan(directions)]
    if name is None or len(known) < _FEWEST_RATIOS or not 0 <= known.min() < 1 <= known.max():
        return []
    message = (
        f"Column {name!r} is never negative, so every z is positive. If it is an odds ratio or a fold "
        f"change, name it as {option('ratio')}. If it is a 0/1 code, write -1 for a decrease."
    )
    return [Notice("sign_never_negative", message)]


def zero_se(table: Table, se: np.ndarray, estimates: np.ndarray) -> list[Notice]:
    lost = (se == 0) & (np.abs(estimates) > 0)
    if not lost.any():
        return []
    message = (
        f"An effect has no standard error in {table.count_rows(lost)}, so these rows were not tested. "
        f"Some tools write 0 for their strongest results. If the file has p-values, name {option('p')}."
    )
    return [Notice("zero_se", message)]


def adjusted_p(size: np.ndarray, name: str, role: str) -> list[Notice]:
    """BH leaves runs of equal values that crowd toward the largest, and Bonferroni leaves many at 1."""
    if role == "chi2":
        return []
    p = 2 * ndtr(-size[~np.isnan(size)])
    upper = p[(p > 0.1 * p.max(initial=0)) & (p < 1)]
    crowded = len(upper) >= _FEWEST_P_VALUES and np.mean(upper > 0.55 * p.max()) > 0.65
    tied = crowded and len(np.unique(upper)) < 0.8 * len(upper)
    ones = len(p) >= _FEWEST_P_VALUES and np.mean(p == 1) > 0.7
    named = re.search(ADJUSTED, name.lower()) and not re.search("un_?(adj|corr)", name.lower())
    if not (named or tied or ones):
        return []
    message = (
        f"The p-values in {name!r} look adjusted for multiple testing, or come from a very conservative "
        "test. Adjusting twice loses discoveries, and misleads the model. Name the column of raw p-values."
    )
    return [Notice("adjusted_p", message)]
