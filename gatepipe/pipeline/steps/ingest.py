"""Read a dataset's source into grouped z-scores."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from gatepipe.ingest.download import fetch
from gatepipe.ingest.reader import read
from gatepipe.model.example import example
from gatepipe.model.messages import InputError
from gatepipe.pipeline.fit_files import write_grouped
from gatepipe.pipeline.frames import write_frame
from gatepipe.pipeline.job import Job
from gatepipe.pipeline.sources import sha256_of
from gatepipe.pipeline.stored import encode_header


def run(job: Job) -> None:
    path = _source_file(job)
    if job.settings["local"]:
        _check_pinned(path, job.settings)
    dataset = read(path, **job.settings["columns"], **job.settings["file"])
    sha256 = sha256_of(path)
    if job.settings["local"] and sha256 != job.settings["found"]:
        raise InputError(f"{path} changed after the run began. Run again once it is saved.")
    data = dataset.grouped()
    rows = pd.DataFrame({"id": dataset.ids, "group": dataset.groups, "z": dataset.z}, copy=False)
    if dataset.controls is not None:
        rows["control"] = dataset.controls
    write_frame(job.output("rows"), rows, sha256=sha256, warnings=[asdict(each) for each in dataset.warnings])
    write_grouped(job.output("grouped"), data, dataset.signed)
    job.output("counts").write_bytes(encode_header({"rows": data.row_count, "groups": data.group_count}))


def _source_file(job: Job) -> Path:
    source = job.settings["source"]
    if job.settings["local"]:
        return Path(source)
    if "://" in source:
        return fetch(source, job.settings["sha256"], job.data_dir, job.downloads)
    # The example goes the way of a user's file, and is dropped with the staging folder.
    path = job.output("rows").with_name("example.csv")
    example().to_csv(path, index=False, lineterminator="\n")
    return path


def _check_pinned(path: Path, settings: dict[str, Any]) -> None:
    pinned, found = settings["sha256"], settings["found"]
    if pinned and found and pinned != found:
        raise InputError(
            f"{path} is not the expected file: its sha256 is {found}, not {pinned}. "
            "Restore the file, or correct `sha256` if the change is intended."
        )
