"""Signs that the model does not suit the data, each with its remedy. docs/method.md gives the thresholds."""

from gatepipe.fitting.fit import Fit
from gatepipe.model.messages import Notice
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.settings import Levels
from gatepipe.safeguards.discoveries import check_discoveries
from gatepipe.safeguards.inputs import check_amount, check_statistics
from gatepipe.safeguards.misfit import check_fit


def check_analysis(fit: Fit, levels: Levels, decisions: dict[str, Decisions]) -> list[Notice]:
    """Causes come before their symptoms."""
    data = fit.scores.data
    return [
        *check_statistics(data.z, fit.model.signed),
        *check_amount(data),
        *check_fit(fit),
        *check_discoveries(fit.scores, levels, decisions),
    ]
