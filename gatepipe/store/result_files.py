"""A dataset's Result, put together again from the files that its steps wrote."""

from typing import Any

from gatepipe.fitting.draws import Draws
from gatepipe.fitting.fit import Diagnostics, Fit
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.model.spec import Model
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.registry import PROCEDURES
from gatepipe.procedures.settings import Levels
from gatepipe.result import Result
from gatepipe.store.arrays import read_arrays
from gatepipe.store.dataset_files import read_dataset
from gatepipe.store.decision_files import read_decisions
from gatepipe.store.fit_files import read_guarded, read_scores


def read_result(files: Any) -> tuple[Result, dict[str, Any]]:
    """The result, and the hashes of its input.

    `files` has the paths by their names in the rules. Without those of the decisions, it has none.
    """
    dataset, data, source = read_dataset(files)
    chains, checks = read_arrays(files.draws)
    scores, fitted = read_scores(files.scores, data)
    em_scores, maximized = read_scores(files.em, data)
    guarded, dependence = read_guarded(files.guarded, scores, em_scores)
    model, seed = Model.from_dict(fitted["model"] | {"dependence": dependence}), checks["seed"]
    draws = Draws(chains["draws"], dataset.signed)
    fit = Fit(scores, Diagnostics(**checks["diagnostics"]), model, Gibbs(**fitted["gibbs"]), seed, draws)
    em_fit = Fit(em_scores, Diagnostics(**maximized["diagnostics"]), model, EM(**maximized["em"]), seed)

    decisions: dict[str, Decisions] = {}
    levels = Levels()
    for stage in {procedure.stage for procedure in PROCEDURES.values()} & set(vars(files)):
        of_stage, levels = read_decisions(getattr(files, stage), data)
        decisions |= of_stage
    in_order = {name: decisions[name] for name in PROCEDURES if decisions}
    return Result(dataset, fit, em_fit, levels, in_order, guarded), source
