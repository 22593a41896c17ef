"""Tabulate and plot each method's FDR and power on a dataset's own design."""

from gatepipe.pipeline.frames import read_frames, write_frame
from gatepipe.pipeline.job import Job
from gatepipe.pipeline.tsv import write_tsv
from gatepipe.study.figures import write_calibration_figure
from gatepipe.study.summary import summarize


def run(job: Job) -> None:
    rows = read_frames(job.inputs["batches"])
    write_frame(job.output("replicates"), rows)
    summary = summarize(rows)
    write_tsv(job.output("summary"), summary)
    write_calibration_figure(summary, job.output("png").with_suffix(""))
