"""Fit the model by EM, and score the data at that fit."""

from gatepipe.fitting.em import maximize
from gatepipe.fitting.fit import Fit
from gatepipe.fitting.pilot import Setup
from gatepipe.fitting.settings import EM
from gatepipe.model.data import GroupedData
from gatepipe.model.spec import Model
from gatepipe.stages.score import score_estimate
from gatepipe.stages.setup import set_up


def fit_by_em(data: GroupedData, model: Model, em: EM, seed: int, setup: Setup | None = None) -> Fit:
    parameters, diagnostics = maximize(setup or set_up(data, model), em, seed)
    return Fit(score_estimate(data, parameters, model), diagnostics, model, em, seed)
