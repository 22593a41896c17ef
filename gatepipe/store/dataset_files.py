"""A dataset's rows, as ingest hands them on."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from gatepipe.ingest.dataset import Dataset
from gatepipe.store.fit_files import write_grouped
from gatepipe.store.frames import write_frame
from gatepipe.store.versions import encode_header


def write_dataset(files: Any, dataset: Dataset, sha256: str, source: str) -> None:
    """`source` is the path of the user's file from the dataset's folder."""
    data = dataset.grouped()
    rows = pd.DataFrame({"id": dataset.ids, "group": dataset.groups, "z": dataset.z}, copy=False)
    if dataset.controls is not None:
        rows["control"] = dataset.controls
    write_frame(files.rows, rows, sha256=sha256, warnings=[asdict(each) for each in dataset.warnings])
    write_grouped(files.grouped, data, dataset.signed)
    files.counts.write_bytes(
        encode_header({"rows": data.row_count, "groups": data.group_count, "source": source})
    )
