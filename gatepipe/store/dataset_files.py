"""A dataset's rows, as ingest hands them on."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from gatepipe.ingest.dataset import Dataset
from gatepipe.store.fit_files import write_grouped
from gatepipe.store.frames import write_frame
from gatepipe.store.versions import encode_header

KEPT = "kept:"  # starts the name of each of the user's own columns
EFFECT = "effect:"


def write_dataset(files: Any, dataset: Dataset, sha256: str, sources: list[str]) -> None:
    """`sources` are the paths of the user's files from the dataset's folder."""
    data = dataset.grouped()
    rows = pd.DataFrame({"id": dataset.ids, "group": dataset.groups, "z": dataset.z}, copy=False)
    if dataset.controls is not None:
        rows["control"] = dataset.controls
    if dataset.positions is not None:
        rows[["chrom", "pos"]] = dataset.positions
    if dataset.effects is not None:
        rows[f"{EFFECT}{dataset.effects.name}"] = dataset.effects
    rows = pd.concat([rows, dataset.kept.add_prefix(KEPT)], axis=1) if len(dataset.kept) else rows
    warnings = [asdict(each) for each in dataset.warnings]
    write_frame(files.rows, rows, sha256=sha256, warnings=warnings, reading=dataset.reading)
    write_grouped(files.grouped, data, dataset.signed)
    files.counts.write_bytes(
        encode_header({"rows": data.row_count, "groups": data.group_count, "sources": sources})
    )
