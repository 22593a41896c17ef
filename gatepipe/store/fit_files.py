"""The grouped data and the scores, as the steps hand them on."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from gatepipe.model import lazy_pandas as pd
from gatepipe.model.data import GroupedData
from gatepipe.model.parameters import Parameters
from gatepipe.model.scores import Scores
from gatepipe.noise.dependence import Dependence, Guarded
from gatepipe.store.arrays import read_arrays, write_arrays


def read_guarded_fits(files: Any) -> tuple[Scores, Guarded]:
    """What the procedures work from. `files` has the paths by their names in the rules."""
    data, _ = read_grouped(files.grouped)
    scores, em_scores = read_scores(files.scores, data)[0], read_scores(files.em, data)[0]
    return scores, read_guarded(files.guarded, scores, em_scores)[0]


def write_grouped(path: Path, data: GroupedData, signed: bool) -> None:
    arrays = {name: getattr(data, name) for name in ("offsets", "z", "rows", "label_places")}
    if data.unsigned_rows is not None:
        arrays["unsigned_rows"] = data.unsigned_rows
    write_arrays(path, arrays, row_count=data.row_count, signed=signed, from_controls=data.from_controls)


def read_grouped(path: Path, groups: pd.Series | None = None) -> tuple[GroupedData, bool]:
    """The data, and whether z has a sign. Without each row's label, the groups are numbered."""
    arrays, header = read_arrays(path)
    labels = np.arange(len(arrays["label_places"]))
    if groups is not None:
        members = np.empty_like(arrays["label_places"])
        members[arrays["label_places"]] = arrays["rows"][arrays["offsets"][:-1]]
        labels = pd.Index(groups.iloc[members], name="group")
    signed = header.pop("signed")
    return GroupedData(**arrays, **header, labels=labels), signed


def write_scores(path: Path, scores: Scores, **header: Any) -> None:
    arrays: dict[str, Any] = {"group": scores.group, "within": scores.within}
    if scores.shifts is not None:
        arrays["shifts"] = scores.shifts
    write_arrays(
        path, arrays, parameters=scores.parameters.as_dict(), alternative=scores.alternative, **header
    )


def read_scores(path: Path, data: GroupedData) -> tuple[Scores, dict[str, Any]]:
    arrays, header = read_arrays(path)
    return Scores(data, Parameters(**header["parameters"]), header["alternative"], **arrays), header


def write_guarded(path: Path, guarded: Guarded, setting: str) -> None:
    """Scores that the guard left alone are not stored again."""
    arrays: dict[str, Any] = {}
    if guarded.dependence.guarded:
        for name, scores in (("main", guarded.scores), ("em", guarded.em_scores)):
            arrays |= {f"{name}.group": scores.group, f"{name}.within": scores.within}
    write_arrays(path, arrays, dependence=asdict(guarded.dependence), setting=setting)


def read_guarded(path: Path, scores: Scores, em_scores: Scores) -> tuple[Guarded, str]:
    """The guarded forms of these scores, and the setting of `dependence` that made them."""
    arrays, header = read_arrays(path)
    if arrays:
        scores = replace(scores, group=arrays["main.group"], within=arrays["main.within"])
        em_scores = replace(em_scores, group=arrays["em.group"], within=arrays["em.within"])
    return Guarded(scores, em_scores, Dependence(**header["dependence"])), header["setting"]
