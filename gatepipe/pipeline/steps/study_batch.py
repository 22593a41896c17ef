"""Run a batch of the study's replicates."""

from gatepipe.pipeline.frames import write_frame
from gatepipe.pipeline.job import Job
from gatepipe.study.batch import run_batch


def run(job: Job) -> None:
    write_frame(job.output("rows"), run_batch(job.settings["batch"]))
