"""A whole fit in one process. The pipeline runs the same steps as separate jobs."""

from tqdm import tqdm

from gatepipe.fitting.chains import Chains
from gatepipe.fitting.convergence import diagnose
from gatepipe.fitting.em import maximize
from gatepipe.fitting.fit import Fit
from gatepipe.fitting.point_scores import scores_at
from gatepipe.fitting.posterior import posterior_scores
from gatepipe.fitting.preparation import prepare
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.model.data import GroupedData
from gatepipe.model.messages import InputError
from gatepipe.model.spec import Model


def fit_model(data: GroupedData, model: Model, method: Gibbs | EM, seed: int, threads: int) -> Fit:
    if isinstance(method, EM):
        parameters, diagnostics = maximize(prepare(data, model), method, seed)
        return Fit(scores_at(data, parameters, model), diagnostics, model, method, seed)
    chains = sample(data, model, method, seed, threads)
    draws, thinning = chains.draws, chains.thinning
    del chains  # with their copies of the data
    diagnostics = diagnose(draws, data, method, thinning)
    if method.require_convergence and not diagnostics.converged:
        raise InputError(diagnostics.advice)
    return Fit(posterior_scores(data, draws, model, method, threads), diagnostics, model, method, seed, draws)


def sample(data: GroupedData, model: Model, gibbs: Gibbs, seed: int, threads: int) -> Chains:
    """Run the chains to their ends, with a progress bar on a terminal if they take long."""
    chains = Chains(data, model, gibbs, seed, threads)
    with tqdm(total=chains.total, desc="Sampling", unit="sweep", delay=2, leave=False, disable=None) as bar:
        # In short calls, so that Ctrl-C is heard.
        while (before := chains.done) < chains.total:
            chains.advance(chains.sweeps_per_call)
            bar.total = chains.total
            bar.update(chains.done - before)
    return chains
