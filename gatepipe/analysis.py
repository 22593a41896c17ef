"""The order of the stages, for the library and the study. The workflow's rules follow the same order."""

from gatepipe.fitting.fit import Fit
from gatepipe.fitting.pilot import Setup
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.ingest.dataset import Dataset
from gatepipe.model.data import GroupedData
from gatepipe.model.spec import Model
from gatepipe.procedures.settings import Levels
from gatepipe.result import Result
from gatepipe.stages.adjust import adjust
from gatepipe.stages.decide import decide
from gatepipe.stages.em import fit_by_em
from gatepipe.stages.sample import sample
from gatepipe.stages.score import score_draws
from gatepipe.stages.setup import set_up


def run_analysis(
    dataset: Dataset, model: Model, method: Gibbs | EM, em: EM, levels: Levels, seed: int, threads: int
) -> Result:
    data = dataset.grouped()
    setup = set_up(data, model)
    fit = fit_model(data, model, method, seed, threads, setup)
    em_fit = fit if method == em else fit_by_em(data, model, em, seed, setup)
    del setup  # with its copies of the data
    adjusted = adjust(fit, em_fit, dataset.known)
    return Result(dataset, fit, em_fit, levels, decide(fit.scores, adjusted, levels), adjusted)


def fit_model(
    data: GroupedData, model: Model, method: Gibbs | EM, seed: int, threads: int, setup: Setup | None = None
) -> Fit:
    if isinstance(method, EM):
        return fit_by_em(data, model, method, seed, setup)
    draws, diagnostics = sample(data, model, method, seed, threads, setup)
    return Fit(score_draws(data, draws, model, method, threads), diagnostics, model, method, seed, draws)
