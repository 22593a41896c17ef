"""Draw a dataset's figures."""

from gatepipe.pipeline.job import Job
from gatepipe.pipeline.result_files import read_result
from gatepipe.report.figures import write_figures


def run(job: Job) -> None:
    write_figures(read_result(job)[0], job.outputs["pdf"][0].parent)
