"""What is settled before the chains or EM start. It depends on the data and the model alone, so all agree."""

import numpy as np

from gatepipe.fitting.empirical_null import with_null_placed
from gatepipe.fitting.imputation import with_exact_z
from gatepipe.fitting.kernels.problem import flat_prior
from gatepipe.fitting.pilot import Setup
from gatepipe.model.data import FEWEST_HYPOTHESES, GroupedData
from gatepipe.model.intervals import find_intervals
from gatepipe.model.spec import Model


def prepare(data: GroupedData, model: Model) -> Setup:
    setup, rng = Setup(data, model, flat_prior(data, model)), np.random.default_rng(0)
    if intervals := find_intervals(data):
        setup = with_exact_z(setup, intervals, rng)
    if setup.prior.free_null and len(data.z) >= FEWEST_HYPOTHESES:
        setup = with_null_placed(setup, rng)
    return setup
