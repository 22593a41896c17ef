"""A fit's scores at one estimate of its parameters."""

from gatepipe.model.data import GroupedData
from gatepipe.model.intervals import find_intervals
from gatepipe.model.parameters import Parameters
from gatepipe.model.scores import Scores, score
from gatepipe.model.spec import Model
from gatepipe.noise.by_group import scores_by_group


def scores_at(data: GroupedData, parameters: Parameters, model: Model) -> Scores:
    scores = score(data, parameters, model.alternative, find_intervals(data))
    return scores_by_group(scores, model.min_effect) if model.pi2 == "by_group" else scores
