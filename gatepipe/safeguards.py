"""Signs that the model does not suit the data, each with its remedy."""

from gatepipe.fitting.fit import Fit
from gatepipe.model.messages import Notice
from gatepipe.procedures.decisions import Decisions


def check_analysis(fit: Fit, gate1: Decisions, gate2: Decisions) -> list[Notice]:
    data = fit.scores.data
    if data.group_count < 10 or len(data.z) < 200:
        return [Notice("too_little_data", "Too few groups or hypotheses to estimate the model. Use bh.")]
    return []
