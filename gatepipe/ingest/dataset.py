"""Grouped z-scores as they come out of a user's file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gatepipe.model.messages import Notice


@dataclass(frozen=True, eq=False)
class Dataset:
    """One entry per input row, in input order.

    `ids` and `groups` are text, and missing where the cell is empty. `z` is NaN where a row has
    no usable statistic, and never infinite. `signed` is False where the file gives no direction:
    `z` then holds |z|.
    """

    ids: pd.Series
    groups: pd.Series
    z: np.ndarray
    signed: bool
    warnings: tuple[Notice, ...]
