import os
from pathlib import Path

from gatepipe.config.paths import DOWNLOADS
from gatepipe.ingest.reader import read
from gatepipe.ingest.sources import hashed, made_or_fetched
from gatepipe.pipeline.job import running
from gatepipe.store.dataset_files import write_dataset

with running(snakemake) as job:
    source, pinned, columns = (job.settings[key] for key in ("source", "sha256", "columns"))
    # The files are no inputs if Snakemake cannot find them, or would read them as patterns.
    files = job.input.files or list(map(Path, source["files"]))
    columns |= {role: files[-1] for role in ("regions", "group_map") if columns[role]}
    data_dir, downloads = snakemake.config.get("data_dir"), job.folder.parent / DOWNLOADS
    paths = files[: source["count"]] or [
        made_or_fetched(source["given"], pinned, data_dir, downloads, scratch=job.output.rows.parent)
    ]
    with hashed(paths, pinned) as sha256:
        dataset = read(paths, **columns, **job.settings["file"])
    origins = [os.path.relpath(path.resolve(), job.folder.resolve()) for path in paths]
    write_dataset(job.output, dataset, sha256, origins)
