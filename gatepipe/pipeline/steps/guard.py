"""Look for shared noise, and allow for it in the scores of both fits."""

from gatepipe.noise.guard import guard_fits
from gatepipe.pipeline.fit_files import read_grouped, read_scores, write_guarded
from gatepipe.pipeline.job import Job


def run(job: Job) -> None:
    data, _ = read_grouped(job.input("grouped"))
    scores, em_scores = (read_scores(job.input(name), data)[0] for name in ("scores", "em"))
    setting = job.settings["dependence"]
    write_guarded(job.output("guarded"), guard_fits(scores, em_scores, setting), setting)
