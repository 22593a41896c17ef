"""Fill the compile cache, so that the first analysis does not wait: `python -m gatepipe.fitting.compile`."""

import numpy as np

from gatepipe.fitting.draws import Draws
from gatepipe.fitting.em import maximize
from gatepipe.fitting.gibbs import Chain
from gatepipe.fitting.jumps import Jumps
from gatepipe.fitting.kernels.problem import flat_prior
from gatepipe.fitting.posterior import posterior_scores
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.model.data import group_data
from gatepipe.model.spec import Model


def compile_kernels() -> None:
    data, model = group_data([0.1, 3.0, -0.4], [0, 0, 1]), Model()
    gibbs = Gibbs(chains=1, burn_in=0, draws=1, thin=1)
    chain = Chain(data, model, gibbs, seed=0, index=0)
    chain.advance(chain.total)
    posterior_scores(data, Draws(chain.draws[np.newaxis]), model, gibbs)
    Jumps(data, flat_prior(data, model), chain.draws[0]).propose(chain.draws[0], np.random.default_rng(0))
    maximize(data, model, EM(starts=1, max_iterations=1), seed=0)


if __name__ == "__main__":
    compile_kernels()
