"""A dataset, as ingest hands it on: the grouped z for the fit, and apart from them the rows."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gatepipe.ingest.dataset import Dataset
from gatepipe.model.data import GroupedData
from gatepipe.model.messages import InputError, Notice
from gatepipe.store.fit_files import read_grouped, write_grouped
from gatepipe.store.frames import read_frame, write_frame
from gatepipe.store.versions import encode_header

# These start the names of columns that are named by the user.
_KEPT, _EFFECT = "kept:", "effect:"


def write_tests(files: Any, dataset: Dataset, sources: list[str]) -> None:
    """`sources` are the paths of the user's files from the dataset's folder."""
    data = dataset.grouped()
    write_grouped(files.grouped, data, dataset.signed)
    files.counts.write_bytes(
        encode_header({"rows": data.row_count, "groups": data.group_count, "sources": sources})
    )


def write_rows(files: Any, dataset: Dataset, source: dict[str, Any]) -> None:
    """`source` has the source's `sha256`, and the `role`, `path` and `sha256` of each of the `files`."""
    rows = pd.DataFrame({"id": dataset.ids, "group": dataset.groups, "z": dataset.z}, copy=False)
    if dataset.controls is not None:
        rows["control"] = dataset.controls
    if dataset.positions is not None:
        rows[["chrom", "pos"]] = dataset.positions
    if dataset.effects is not None:
        rows[f"{_EFFECT}{dataset.effects.name}"] = dataset.effects
    rows = pd.concat([rows, dataset.kept.add_prefix(_KEPT)], axis=1) if len(dataset.kept) else rows
    warnings = [asdict(each) for each in dataset.warnings]
    write_frame(files.rows, rows, warnings=warnings, reading=dataset.reading, **source)


def read_dataset(files: Any) -> tuple[Dataset, GroupedData, dict[str, Any]]:
    """From `files.rows` and `files.grouped`: the dataset, its grouped z, and the `source` as written."""
    rows, header = read_frame(files.rows)
    data, signed = read_grouped(files.grouped, rows["group"])
    effects = _part(rows, _EFFECT)
    dataset = Dataset(
        ids=rows["id"],
        groups=rows["group"],
        z=rows["z"].to_numpy(),
        signed=signed,
        warnings=tuple(Notice(**notice) for notice in header.pop("warnings")),
        controls=rows["control"].to_numpy() if "control" in rows else None,
        unsigned_rows=data.unsigned_rows,
        kept=_part(rows, _KEPT),
        reading=header.pop("reading", {}),
        positions=rows[["chrom", "pos"]] if "pos" in rows else None,
        effects=None if effects.empty else effects.iloc[:, 0],
    )
    return dataset, data, header


def check_same_tests(dataset: Dataset, tested: Path) -> None:
    rows, _ = read_frame(tested)
    if not (np.array_equal(rows["z"], dataset.z, equal_nan=True) and rows["group"].equals(dataset.groups)):
        raise InputError(
            "The further columns do not belong to the rows that were tested. Run again if a file was being "
            "saved. If it holds several tables, name the one to test with --sheet or --r-object."
        )


def _part(rows: pd.DataFrame, prefix: str) -> pd.DataFrame:
    return rows[[name for name in rows if name.startswith(prefix)]].rename(columns=lambda n: n[len(prefix) :])
