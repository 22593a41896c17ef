"""Gather the study's replicates, and work out each method's error rates."""

from gatepipe.pipeline.frames import read_frames, write_frame
from gatepipe.pipeline.job import Job
from gatepipe.pipeline.tsv import write_tsv
from gatepipe.study.summary import summarize


def run(job: Job) -> None:
    rows = read_frames(job.inputs["batches"])
    write_frame(job.output("replicates"), rows)
    write_tsv(job.output("summary"), summarize(rows, job.settings["grids"]))
