import numpy as np
import pytest

import gatepipe as gp
from gatepipe.fitting.convergence import diagnose
from gatepipe.fitting.draws import PI1, as_parameters, to_z_scale
from gatepipe.fitting.driver import sample
from gatepipe.fitting.jumps import Jumps
from gatepipe.fitting.kernels.hamiltonian import wander
from gatepipe.fitting.kernels.problem import cut_into_blocks, flat_prior
from gatepipe.fitting.kernels.surrogate import expand
from gatepipe.model.data import group_data
from gatepipe.model.example import TRUTH
from gatepipe.model.scores import log_likelihood

# The truth, with each of its components split in two.
STATE = np.array([0, 0.3, 0.4, 0, 1, 0.3, 0.3, 0.2, 0.2, -2.5, -2.5, 3, 3, 1.01, 1.01, 1.01, 1.01])


def simulated(sizes, signed=True, shift=0.0, scale=1.0):
    table = gp.simulate(sizes, TRUTH)
    return group_data(shift + scale * table["z"], table["group"], signed=signed)


@pytest.mark.parametrize(
    ("sizes", "settings"),
    [
        ([1, 2, 5, 12] * 5000, {}),
        ([2500] * 40, {}),
        ([10] * 10_000, {"signed": False}),
        ([10] * 10_000, {"variance": 1.01}),
        ([10] * 10_000, {"null_model": {"mean": 3.0, "sd": 0.1}}),
    ],
    ids=["small groups", "huge groups", "folded", "fixed variance", "another null"],
)
def test_the_surrogate_follows_the_likelihood_far_from_its_centre(sizes, settings):
    model, state, rng = gp.Model(**settings), STATE.copy(), np.random.default_rng(1)
    if "null_model" in settings:
        state[3:5] = 3.0, 0.1
    data = simulated(sizes, model.signed, *state[3:5])
    prior = flat_prior(data, model)
    surrogate = expand(cut_into_blocks(data, pieces=False), prior, state)

    def likelihood():
        return log_likelihood(data, as_parameters(to_z_scale(state), model.signed))

    path, true, claimed = [], [likelihood()], []
    for _ in range(20):
        claimed.append(wander(surrogate, prior, state, rng))
        true.append(likelihood())
        path.append(state.copy())
    assert np.ptp(np.array(path)[:, 5:9], axis=0).max() > 0.2, "the weights hardly moved"
    assert np.median(np.abs(np.diff(true) - claimed)) < 0.1 * np.std(claimed)


def test_jumps_mix_spare_components_that_sweeps_alone_do_not(monkeypatch):
    data, gibbs = simulated([10] * 20_000), gp.Gibbs(chains=2, burn_in=100, draws=100, thin=10)

    def effective_draws():
        checks = diagnose(sample(data, gp.Model(), gibbs, seed=1, threads=2), data, gibbs).quantities
        return min(check["ess_bulk"] for check in checks.values())

    assert effective_draws() > 80
    monkeypatch.setattr(Jumps, "propose", lambda *_: None)
    assert effective_draws() < 40


@pytest.mark.parametrize(("place", "value"), [(PI1, 1.0), (PI1, np.nan), (5, 0.0), (13, np.inf)])
def test_a_proposal_that_a_sweep_could_not_take_is_refused(monkeypatch, place, value):
    def astray(surrogate, prior, state, rng):
        state[place] = value
        return 0.0

    data, rng = simulated([10] * 100), np.random.default_rng(1)
    jumps = Jumps(data, flat_prior(data, gp.Model()), STATE)
    assert jumps.propose(STATE, rng)
    monkeypatch.setattr("gatepipe.fitting.jumps.wander", astray)
    assert jumps.propose(STATE, rng) is None


@pytest.mark.filterwarnings("ignore:.not_converged")
@pytest.mark.parametrize(
    "z",
    [np.zeros(300), np.full(300, 8.0), np.resize([-1e6, 0.3, -1, 1e6, 2.5], 300)],
    ids=["all zero", "all signal", "at the limit"],
)
@pytest.mark.parametrize("size", [1, 300])
def test_degenerate_data_still_give_scores(monkeypatch, z, size):
    monkeypatch.setattr("gatepipe.fitting.gibbs.LARGE", 100)
    fit = gp.fit(z, np.arange(300) // size, method=gp.Gibbs(chains=1, burn_in=100, draws=20))
    assert np.isfinite(fit.draws.values).all()
    rejected = gp.gate1(fit.scores).rejected
    assert rejected[np.abs(z) > 5].all()
    assert not rejected[z == 0].any()
