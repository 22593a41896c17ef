"""Write the page that links a run's reports and shows its study."""

from gatepipe.pipeline.job import Job
from gatepipe.report.index import write_index


def run(job: Job) -> None:
    write_index(job.outdir, job.output("page"), **job.settings)
