"""A dataset's Result, put together again from the files that its steps wrote."""

from typing import Any

from gatepipe.fitting.draws import Draws
from gatepipe.fitting.fit import Diagnostics, Fit
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.ingest.dataset import Dataset
from gatepipe.model.messages import Notice
from gatepipe.model.spec import Model
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.registry import PROCEDURES
from gatepipe.procedures.settings import Levels
from gatepipe.result import Result
from gatepipe.store.arrays import read_arrays
from gatepipe.store.dataset_files import EFFECT, KEPT
from gatepipe.store.decision_files import read_decisions
from gatepipe.store.fit_files import read_grouped, read_guarded, read_scores
from gatepipe.store.frames import read_frame


def read_result(files: Any) -> tuple[Result, str]:
    """The result, and the sha256 of its source.

    `files` has the paths by their names in the rules. Without those of the decisions, it has none.
    """
    rows, source = read_frame(files.rows)
    data, signed = read_grouped(files.grouped, rows["group"])
    warnings = tuple(Notice(**notice) for notice in source["warnings"])
    controls = rows["control"].to_numpy() if "control" in rows else None
    kept = rows[[name for name in rows if name.startswith(KEPT)]].rename(
        columns=lambda name: name[len(KEPT) :]
    )
    effects = (rows[name].rename(name.removeprefix(EFFECT)) for name in rows if name.startswith(EFFECT))
    own = {
        "kept": kept,
        "reading": source.get("reading", {}),
        "positions": rows[["chrom", "pos"]] if "pos" in rows else None,
        "effects": next(effects, None),
    }
    dataset = Dataset(rows["id"], rows["group"], rows["z"].to_numpy(), signed, warnings, controls, **own)

    chains, checks = read_arrays(files.draws)
    scores, fitted = read_scores(files.scores, data)
    em_scores, maximized = read_scores(files.em, data)
    guarded, dependence = read_guarded(files.guarded, scores, em_scores)
    model, seed = Model.from_dict(fitted["model"] | {"dependence": dependence}), checks["seed"]
    draws = Draws(chains["draws"], signed)
    fit = Fit(scores, Diagnostics(**checks["diagnostics"]), model, Gibbs(**fitted["gibbs"]), seed, draws)
    em_fit = Fit(em_scores, Diagnostics(**maximized["diagnostics"]), model, EM(**maximized["em"]), seed)

    decisions: dict[str, Decisions] = {}
    levels = Levels()
    for stage in {procedure.stage for procedure in PROCEDURES.values()} & set(vars(files)):
        of_stage, levels = read_decisions(getattr(files, stage), data)
        decisions |= of_stage
    in_order = {name: decisions[name] for name in PROCEDURES if decisions}
    return Result(dataset, fit, em_fit, levels, in_order, guarded), source["sha256"]
