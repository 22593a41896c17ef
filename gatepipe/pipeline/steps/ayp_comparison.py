"""Set the AYP analyses beside the paper's figures, and beside the schools' results of 2015."""

from gatepipe.ingest.download import fetch
from gatepipe.pipeline.job import Job
from gatepipe.pipeline.paths import part_of
from gatepipe.pipeline.result_files import read_result
from gatepipe.study.ayp import write_ayp_comparison


def run(job: Job) -> None:
    followup = job.settings["followup"]
    table = fetch(followup["source"], followup["sha256"], job.data_dir, job.downloads)
    names = [part_of(job.outdir, path) for path in job.inputs["rows"]]
    results = {name: read_result(job.for_dataset(name))[0] for name in names}
    folder = job.output("comparison")
    folder.mkdir()
    write_ayp_comparison(results, table, folder)
