import os
from pathlib import Path

from gatepipe.config.paths import DOWNLOADS
from gatepipe.ingest.reader import read
from gatepipe.ingest.sources import source_file
from gatepipe.pipeline.job import running
from gatepipe.store.dataset_files import write_dataset

with running(snakemake) as job:
    settings, data_dir = job.settings, snakemake.config.get("data_dir")
    # A path is no input if Snakemake cannot find it, or would read it as a pattern.
    source = job.input.source or (Path(settings["path"]) if settings["path"] else settings["source"])
    downloads, scratch = job.folder.parent / DOWNLOADS, job.output.rows.parent
    with source_file(source, settings["sha256"], data_dir, downloads, scratch) as (path, sha256):
        dataset = read(path, **settings["columns"], **settings["file"])
    write_dataset(job.output, dataset, sha256, os.path.relpath(path.resolve(), job.folder.resolve()))
