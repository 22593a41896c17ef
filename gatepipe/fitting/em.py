"""The posterior mode, by EM from several starts."""

import numpy as np

from gatepipe.fitting.climb import Climb
from gatepipe.fitting.draws import as_parameters, order_components, to_z_scale
from gatepipe.fitting.fit import Diagnostics
from gatepipe.fitting.kernels.problem import cut_into_blocks
from gatepipe.fitting.preparation import prepare
from gatepipe.fitting.settings import EM
from gatepipe.model.data import GroupedData
from gatepipe.model.parameters import Parameters
from gatepipe.model.spec import Model

# Every start runs this long, and the best goes on.
_TRIAL_ITERATIONS = 4


def maximize(data: GroupedData, model: Model, em: EM, seed: int) -> tuple[Parameters, Diagnostics]:
    setup = prepare(data, model)
    blocks = cut_into_blocks(setup.data, pieces=False)
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1,)))
    least_gain = em.tolerance * len(data.z)
    climbs = [Climb(blocks, setup.prior, setup.start(rng)) for _ in range(em.starts)]
    for climb in climbs:
        climb.run(min(_TRIAL_ITERATIONS, em.max_iterations), least_gain)
    best = max(climbs, key=lambda climb: climb.objectives[-1])
    best.run(em.max_iterations, least_gain)

    parameters = as_parameters(order_components(to_z_scale(best.state), model.signed), model.signed)
    advice = (
        f"EM was still climbing after {em.max_iterations:,} iterations, so the results that rest on it may "
        "change. Raise em.max_iterations."
    )
    return parameters, Diagnostics(bool(best.converged), advice="" if best.converged else advice)
