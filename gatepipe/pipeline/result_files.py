"""A dataset's Result, put together again from the files that its steps wrote."""

from gatepipe.fitting.draws import Draws
from gatepipe.fitting.fit import Diagnostics, Fit
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.ingest.dataset import Dataset
from gatepipe.model.messages import Notice
from gatepipe.model.spec import Model
from gatepipe.pipeline.arrays import read_arrays
from gatepipe.pipeline.decision_files import read_decisions
from gatepipe.pipeline.fit_files import read_grouped, read_guarded, read_scores
from gatepipe.pipeline.frames import read_frame
from gatepipe.pipeline.job import Job
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.registry import PROCEDURES
from gatepipe.result import Result


def read_result(job: Job) -> tuple[Result, str]:
    """The result, and the sha256 of the file that it comes from."""
    rows, source = read_frame(job.input("rows"))
    data, signed = read_grouped(job.input("grouped"), rows["group"])
    warnings = tuple(Notice(**notice) for notice in source["warnings"])
    controls = rows["control"].to_numpy() if "control" in rows else None
    dataset = Dataset(rows["id"], rows["group"], rows["z"].to_numpy(), signed, warnings, controls)

    chains, checks = read_arrays(job.input("draws"))
    scores, fitted = read_scores(job.input("scores"), data)
    em_scores, maximized = read_scores(job.input("em"), data)
    guarded, dependence = read_guarded(job.input("guarded"), scores, em_scores)
    model, seed = Model.from_dict(fitted["model"] | {"dependence": dependence}), checks["seed"]
    draws = Draws(chains["draws"], signed)
    fit = Fit(scores, Diagnostics(**checks["diagnostics"]), model, Gibbs(**fitted["gibbs"]), seed, draws)
    em_fit = Fit(em_scores, Diagnostics(**maximized["diagnostics"]), model, EM(**maximized["em"]), seed)

    decisions: dict[str, Decisions] = {}
    for path in job.inputs["decisions"]:
        of_stage, levels = read_decisions(path, data)
        decisions |= of_stage
    in_order = {name: decisions[name] for name in PROCEDURES}
    return Result(dataset, fit, em_fit, levels, in_order, guarded), source["sha256"]
