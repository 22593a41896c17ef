"""A whole fit in one process. The pipeline runs the same steps as separate jobs."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from tqdm import tqdm

from gatepipe.fitting.convergence import diagnose
from gatepipe.fitting.draws import Draws
from gatepipe.fitting.em import maximize
from gatepipe.fitting.fit import Fit
from gatepipe.fitting.gibbs import Chain
from gatepipe.fitting.point_scores import scores_at
from gatepipe.fitting.posterior import posterior_scores
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.model.data import GroupedData
from gatepipe.model.messages import InputError
from gatepipe.model.spec import Model


def fit_model(data: GroupedData, model: Model, method: Gibbs | EM, seed: int, threads: int) -> Fit:
    if isinstance(method, EM):
        parameters, diagnostics = maximize(data, model, method, seed)
        return Fit(scores_at(data, parameters, model), diagnostics, model, method, seed)
    draws = sample(data, model, method, seed, threads)
    diagnostics = diagnose(draws, data, method)
    if method.require_convergence and not diagnostics.converged:
        raise InputError(diagnostics.advice)
    return Fit(posterior_scores(data, draws, model, method, threads), diagnostics, model, method, seed, draws)


def sample(data: GroupedData, model: Model, gibbs: Gibbs, seed: int, threads: int) -> Draws:
    """Run the chains side by side, with a progress bar on a terminal if they take long."""
    per_chain = max(threads // gibbs.chains, 1)
    chains = [Chain(data, model, gibbs, seed, index, per_chain) for index in range(gibbs.chains)]
    total = chains[0].total
    with (
        ThreadPoolExecutor(min(threads, gibbs.chains)) as pool,
        tqdm(total=total, desc="Sampling", unit="sweep", delay=2, leave=False, disable=None) as progress,
    ):
        # In strides, so that Ctrl-C is heard.
        while chains[0].done < total:
            before = chains[0].done
            list(pool.map(lambda chain: chain.advance(chain.stride), chains))
            progress.update(chains[0].done - before)
    return Draws(np.stack([chain.draws for chain in chains]), model.signed)
