"""Signs that the model does not suit the data, each with its remedy. docs/method.md gives the thresholds."""

from gatepipe.checks.discoveries import check_discoveries, check_lone_hits
from gatepipe.checks.inputs import check_amount, check_statistics
from gatepipe.checks.misfit import check_dependence, check_fit
from gatepipe.fitting.fit import Fit
from gatepipe.ingest.dataset import Dataset
from gatepipe.model.messages import Notice
from gatepipe.noise.dependence import Guarded
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.settings import Levels


def check_analysis(
    dataset: Dataset, fit: Fit, guarded: Guarded, levels: Levels, decisions: dict[str, Decisions]
) -> list[Notice]:
    """Causes come before their symptoms."""
    data = fit.scores.data
    return [
        *check_statistics(dataset.z[data.rows], fit),
        *check_amount(data),
        *check_dependence(guarded.dependence),
        *check_fit(fit, guarded.dependence, cautious_null=dataset.controls is not None),
        *check_discoveries(guarded.scores, levels, decisions),
        *check_lone_hits(dataset, fit, decisions),
    ]
