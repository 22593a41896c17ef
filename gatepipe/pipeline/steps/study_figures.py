"""Draw the study's figures."""

from gatepipe.pipeline.job import Job
from gatepipe.pipeline.tsv import read_tsv
from gatepipe.study.figures import write_study_figures


def run(job: Job) -> None:
    folder = job.output("figures")
    folder.mkdir()
    write_study_figures(read_tsv(job.input("summary")), folder)
