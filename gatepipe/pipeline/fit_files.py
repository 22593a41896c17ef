"""The grouped data and the scores, as the steps hand them on."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gatepipe.model.data import GroupedData
from gatepipe.model.parameters import Parameters
from gatepipe.model.scores import Scores
from gatepipe.pipeline.arrays import read_arrays, write_arrays


def write_grouped(path: Path, data: GroupedData, signed: bool) -> None:
    arrays = {name: getattr(data, name) for name in ("offsets", "z", "rows", "label_places")}
    write_arrays(path, arrays, row_count=data.row_count, signed=signed)


def read_grouped(path: Path, groups: pd.Series | None = None) -> tuple[GroupedData, bool]:
    """The data, and whether z has a sign. Without each row's label, the groups are numbered."""
    arrays, header = read_arrays(path)
    labels = pd.RangeIndex(len(arrays["label_places"]), name="group")
    if groups is not None:
        members = np.empty_like(arrays["label_places"])
        members[arrays["label_places"]] = arrays["rows"][arrays["offsets"][:-1]]
        labels = pd.Index(groups.iloc[members], name="group")
    return GroupedData(**arrays, row_count=header["row_count"], labels=labels), header["signed"]


def write_scores(path: Path, scores: Scores, **header: Any) -> None:
    arrays = {"group": scores.group, "within": scores.within}
    write_arrays(
        path, arrays, parameters=scores.parameters.as_dict(), alternative=scores.alternative, **header
    )


def read_scores(path: Path, data: GroupedData) -> tuple[Scores, dict[str, Any]]:
    arrays, header = read_arrays(path)
    return Scores(data, Parameters(**header["parameters"]), header["alternative"], **arrays), header
