"""EM from one start, sped up by SQUAREM (Varadhan and Roland, 2008)."""

import math

import numpy as np

from gatepipe.fitting.draws import LOG_LIKELIHOOD, NULL_SD, PI1, PI2, split_components
from gatepipe.fitting.kernels.likelihood import Histograms
from gatepipe.fitting.kernels.maximization import em_step
from gatepipe.fitting.kernels.problem import EDGE, Prior
from gatepipe.model.data import Floats

_STEPS_AT_FIXED_NULL = 5


class Climb:
    """`objectives` holds the objective after each iteration."""

    def __init__(self, histograms: Histograms, prior: Prior, start: Floats) -> None:
        self._histograms, self._prior = histograms, prior
        self._longest_leap = 1.0
        # At a random start a large active group can look inactive, and a free null would widen to hold it.
        for _ in range(_STEPS_AT_FIXED_NULL if prior.free_null else 0):
            start = em_step(histograms, prior._replace(free_null=False), start)[1]
        self.state = start
        objective, self._next = em_step(histograms, prior, start)
        self.objectives = [objective]
        self.converged = False

    def run(self, iterations: int, least_gain: float) -> None:
        while len(self.objectives) <= iterations and not self.converged:
            self._iterate()
            self.converged = self.objectives[-1] - self.objectives[-2] < least_gain

    def _iterate(self) -> None:
        """Two plain steps, then a leap along their path, which is kept only if it pays."""
        first = self._next
        first_objective, second = em_step(self._histograms, self._prior, first)
        step, bend = first - self.state, second - 2 * first + self.state
        step[LOG_LIKELIHOOD] = bend[LOG_LIKELIHOOD] = 0
        length = min(max(math.hypot(*step) / max(math.hypot(*bend), 1e-150), 1.0), self._longest_leap)
        leap = self._allowed(self.state + 2 * length * step + length**2 * bend, second)
        self.state = em_step(self._histograms, self._prior, leap)[1]
        objective, self._next = em_step(self._histograms, self._prior, self.state)
        if objective >= first_objective:
            self._longest_leap *= 4 if length == self._longest_leap else 1
        else:
            self._longest_leap = max(length / 4, 1.0)
            self.state = second
            objective, self._next = em_step(self._histograms, self._prior, second)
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
