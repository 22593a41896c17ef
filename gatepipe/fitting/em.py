"""The posterior mode by EM, sped up by SQUAREM (Varadhan and Roland, 2008)."""

import math

import numpy as np

from gatepipe.fitting.draws import (
    LOG_LIKELIHOOD,
    NULL_SD,
    PI1,
    PI2,
    as_parameters,
    order_components,
    split_components,
    to_z_scale,
)
from gatepipe.fitting.fit import Diagnostics
from gatepipe.fitting.kernels.maximization import em_step
from gatepipe.fitting.kernels.problem import EDGE, Blocks, Prior, cut_into_blocks, flat_prior
from gatepipe.fitting.settings import EM
from gatepipe.fitting.start import random_start
from gatepipe.model.data import Floats, GroupedData
from gatepipe.model.parameters import Parameters
from gatepipe.model.spec import Model

# Every start runs this long, and the best goes on.
_TRIAL_ITERATIONS = 4


class Climb:
    """EM from one start. `objectives` holds the objective after each iteration."""

    def __init__(self, blocks: Blocks, prior: Prior, start: Floats) -> None:
        self._blocks, self._prior = blocks, prior
        self._longest_leap = 1.0
        self.state = start
        objective, self._next = em_step(blocks, prior, start)
        self.objectives = [objective]
        self.converged = False

    def run(self, iterations: int, least_gain: float) -> None:
        while len(self.objectives) <= iterations and not self.converged:
            self._iterate()
            self.converged = self.objectives[-1] - self.objectives[-2] < least_gain

    def _iterate(self) -> None:
        """Two plain steps, then a leap along their path, which is kept only if it pays."""
        first = self._next
        first_objective, second = em_step(self._blocks, self._prior, first)
        step, bend = first - self.state, second - 2 * first + self.state
        step[LOG_LIKELIHOOD] = bend[LOG_LIKELIHOOD] = 0
        length = min(max(math.hypot(*step) / max(math.hypot(*bend), 1e-150), 1.0), self._longest_leap)
        leap = self._allowed(self.state + 2 * length * step + length**2 * bend, second)
        self.state = em_step(self._blocks, self._prior, leap)[1]
        objective, self._next = em_step(self._blocks, self._prior, self.state)
        if objective >= first_objective:
            self._longest_leap *= 4 if length == self._longest_leap else 1
        else:
            self._longest_leap = max(length / 4, 1.0)
            self.state = second
            objective, self._next = em_step(self._blocks, self._prior, second)
        self.objectives.append(objective)

    def _allowed(self, leap: Floats, plain: Floats) -> Floats:
        """Bring a leap back to where the density is defined. The EM step after it restores the rest."""
        for place in (PI1, PI2):
            leap[place] = min(
                max(leap[place], plain[place] / 10, EDGE), 1 - max((1 - plain[place]) / 10, EDGE)
            )
        leap[NULL_SD] = max(leap[NULL_SD], plain[NULL_SD] / 2)
        (weights, _, variances), (plain_weights, _, plain_variances) = map(split_components, (leap, plain))
        np.maximum(weights, plain_weights / 10, out=weights)
        weights /= weights.sum()
        np.maximum(variances, plain_variances / 2, out=variances)
        return leap


def maximize(data: GroupedData, model: Model, em: EM, seed: int) -> tuple[Parameters, Diagnostics]:
    blocks, prior = cut_into_blocks(data, pieces=False), flat_prior(data, model)
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1,)))
    least_gain = em.tolerance * len(data.z)
    climbs = [Climb(blocks, prior, random_start(data, model, prior, rng)) for _ in range(em.starts)]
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
