"""A Dataset from the arrays and Series that a caller holds."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gatepipe.ingest.dataset import Dataset
from gatepipe.ingest.reader import read
from gatepipe.model.data import Bools, as_labels, as_statistics
from gatepipe.model.messages import InputError, Notice


def from_z(
    z: Any, groups: ArrayLike | None, ids: ArrayLike | None = None, control: ArrayLike | None = None
) -> Dataset:
    if isinstance(z, Dataset):
        if groups is not None or ids is not None or control is not None:
            raise InputError(
                "What gatepipe.read returns holds its groups, ids and controls. Name other arguments."
            )
        return z
    values, labels = as_statistics(z), as_labels(groups).reset_index(drop=True)
    if ids is None:
        labelled = isinstance(z, pd.Series) and not isinstance(z.index, pd.RangeIndex)
        ids = z.index if labelled else np.arange(1, len(values) + 1)
    names = as_labels(ids, "ids").reset_index(drop=True)
    if len(names) != len(values):
        raise InputError(f"ids has {len(names):,} values but z has {len(values):,}. Give one id for each z.")
    controls = None if control is None else _as_marks(control, len(values))
    tested = labels if controls is None or len(labels) != len(values) else labels[~controls]
    gaps = {
        "missing_statistic": ("z", np.isnan(values).sum()),
        "missing_group": ("groups", tested.isna().sum()),
    }
    outcome = "They stay in the output with empty scores. Fill them in to test them."
    notices = tuple(
        Notice(code, f"Rows with nothing in {name}: {count:,}. {outcome}")
        for code, (name, count) in gaps.items()
        if count
    )
    return Dataset(names, labels, values, signed=True, warnings=notices, controls=controls)


def from_p(p: Any, sign: Any, groups: Any, ids: Any, control: Any) -> Dataset:
    named = {"p": as_labels(p, "p")} | ({} if sign is None else {"sign": as_labels(sign, "sign")})
    if len(named.get("sign", p)) != len(p):
        raise InputError(f"sign has {len(sign):,} values but p has {len(p):,}. Give one sign for each p.")
    frame = pd.DataFrame({role: values.array for role, values in named.items()}).assign(group=0)
    found = read(frame, p="p", sign=None if sign is None else "sign")
    index = p.index if isinstance(p, pd.Series) else None
    dataset = from_z(pd.Series(found.z, index), groups, ids, control)
    notices = (*found.warnings, *(each for each in dataset.warnings if each.code != "missing_statistic"))
    return replace(
        dataset, signed=found.signed, warnings=notices, unsigned_rows=found.unsigned_rows, index=index
    )


def _as_marks(control: ArrayLike, count: int) -> Bools:
    marks = as_labels(control, "control")
    if len(marks) != count or not marks.dropna().isin([True, False, 0, 1]).all():
        raise InputError(
            f"control must hold True or False for each of the {count:,} z. Mark the known nulls True."
        )
    return marks.fillna(False).to_numpy(bool)
