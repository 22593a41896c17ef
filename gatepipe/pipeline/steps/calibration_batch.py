"""Simulate from a dataset's fit with its own group sizes, and refit."""

from gatepipe.fitting.settings import Gibbs
from gatepipe.model.spec import Model
from gatepipe.pipeline.fit_files import read_grouped, read_scores
from gatepipe.pipeline.frames import write_frame
from gatepipe.pipeline.job import Job
from gatepipe.procedures.settings import Levels
from gatepipe.study.batch import run_calibration_batch


def run(job: Job) -> None:
    data, _ = read_grouped(job.input("grouped"))
    scores, fitted = read_scores(job.input("scores"), data)
    model = Model.from_dict(fitted["model"] | {"dependence": job.settings["dependence"]})
    gibbs = Gibbs(**fitted["gibbs"])
    levels = Levels(**job.settings["levels"])
    rows = run_calibration_batch(job.settings["batch"], data.sizes, scores.parameters, model, gibbs, levels)
    write_frame(job.output("rows"), rows)
