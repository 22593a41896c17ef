"""Fit the model by EM, and score the data at that fit."""

from gatepipe.fitting.em import maximize
from gatepipe.fitting.point_scores import scores_at
from gatepipe.fitting.settings import EM
from gatepipe.model.spec import Model
from gatepipe.pipeline.fit_files import read_grouped, write_scores
from gatepipe.pipeline.job import Job


def run(job: Job) -> None:
    data, _ = read_grouped(job.input("grouped"))
    model, em = Model.from_dict(job.settings["model"]), job.settings["em"]
    parameters, diagnostics = maximize(data, model, EM(**em), job.settings["seed"])
    scores = scores_at(data, parameters, model)
    write_scores(job.output("em"), scores, em=em, diagnostics=diagnostics.as_dict())
