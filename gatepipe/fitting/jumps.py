"""Proposals that cross the posterior of large data in one move: Liu's surrogate transition method.

A Gibbs step shrinks as the data grow, but the ridges along which components trade places stay as long.
A jump follows them by HMC on a cheap surrogate, and is then accepted or refused on the true likelihood. So a
poor surrogate can waste time, but cannot bias the draws.
"""

import math
from copy import copy
from typing import Self

import numpy as np

from gatepipe.fitting.draws import NULL_MEAN, NULL_SD, PI1, PI2, SCALARS, split_components
from gatepipe.fitting.kernels.hamiltonian import Trajectory, hmc_transition
from gatepipe.fitting.kernels.likelihood import expectations, log_likelihood_at
from gatepipe.fitting.kernels.problem import EDGE
from gatepipe.fitting.kernels.surrogate import expand, in_pooled_features
from gatepipe.fitting.kernels.tallies import MAX_VARIANCE, MIN_WEIGHT
from gatepipe.fitting.pilot import Setup
from gatepipe.model.data import Floats

# The leapfrog's step size, in units of the narrowest posterior sd, at which it is stable up to 2.
# That sd is only estimated, so burn-in tunes the size within these bounds.
STEP_SIZE, _STEP_SIZE_BOUNDS = 0.7, (0.2, 4.0)
# HMC does best accepting 0.6 to 0.9 of its trajectories. At this rate, tuning takes some 100 of them.
_TARGET_ACCEPTANCE, _TUNING_RATE = 0.85, 0.1
# The longest trajectory, in null standard deviations: about a component's width, or across all of them.
LENGTH, LONG_LENGTH = 2.0, 12.0
# With little signal, trajectories are short. A jump then takes several, which cost little beside its test.
_FEWEST_STEPS = 30
# Tries at each end of a trajectory, so that they add a fifth to its cost. Where it is short, Gibbs draws move
# the spare components anyway.
_STEPS_PER_SPLIT_MERGE, _MOST_SPLIT_MERGES = 10, 40
# A Gibbs draw costs more with each row, and moves less the more log-likelihood the signal gains.
_ROWS_PER_SKIP, _SIGNAL_PER_SKIP, _SWEEPS_PER_DRAW = 2_000, 25.0, (2, 100)
# Enough to tell a good surrogate from a poor one, and few beside the burn-in.
_TRIAL_JUMPS = 12


class Jumps:
    """Proposals from the surrogate that is expanded about `centre`, in its within or its pooled features."""

    def __init__(
        self, setup: Setup, centre: Floats, pooled: bool = False, step_size: float = STEP_SIZE
    ) -> None:
        self.centre, self.step_size = centre.copy(), step_size
        self._histograms, self._prior = setup.histograms, setup.prior
        self._least_sds = _least_sds(setup, self.centre)
        self.draw_every = _sweeps_per_draw(setup, self.centre)
        self.surrogate = expand(self._histograms.blocks, self._prior, self.centre)
        if pooled:
            self.surrogate = self._pooled().surrogate

    def in_better_features(self, rng: np.random.Generator) -> Self:
        return max((self, self._pooled()), key=lambda jumps: jumps._trial(rng))

    def propose(
        self,
        state: Floats,
        rng: np.random.Generator,
        length: float = LENGTH,
        tune: bool = False,
        trajectories: int = 1,
    ) -> tuple[Floats, float] | None:
        """A new state, and the least gain in true log-likelihood that accepts it. None is a refusal."""
        needed = 0.0
        for _ in range(trajectories):
            state, (gain, moved) = self._transition(state, rng, length)
            needed += gain
            if tune:
                tuned = self.step_size * math.exp(_TUNING_RATE * (moved - _TARGET_ACCEPTANCE))
                self.step_size = min(max(tuned, _STEP_SIZE_BOUNDS[0]), _STEP_SIZE_BOUNDS[1])
        needed -= rng.standard_exponential()
        return (state, needed) if math.isfinite(needed) and _can_be_swept(state) else None

    def _transition(
        self, state: Floats, rng: np.random.Generator, length: float
    ) -> tuple[Floats, tuple[float, bool]]:
        step_sizes, proposal, gain = self.step_size * self._least_sds, state.copy(), 0.0
        count = self._prior.components
        most_steps = length / float(step_sizes[SCALARS + count])
        split_merges = min(int(most_steps / _STEPS_PER_SPLIT_MERGE), _MOST_SPLIT_MERGES) if count > 2 else 0
        for _ in range(math.ceil(_FEWEST_STEPS / most_steps)):
            # Random steps and sizes keep a trajectory from coming round to its start (Neal, 2011).
            steps, jitter = int(rng.random() * most_steps) + 1, 0.5 + rng.random()
            total_weight = rng.standard_gamma(count * self._prior.weights)
            momentum, uniforms = rng.standard_normal(len(state)), rng.random((4 + 2 * split_merges, 2))
            trajectory = Trajectory(steps, jitter * step_sizes, momentum, total_weight, uniforms)
            change, moved = hmc_transition(
                self._histograms.blocks, self.surrogate, self._prior, proposal, trajectory
            )
            gain += change
        return proposal, (gain, moved)

    def _pooled(self) -> Self:
        other = copy(self)
        # At the edge of the parameters it can fail, and then loses the trial.
        with np.errstate(all="ignore"):
            other.surrogate = in_pooled_features(self.surrogate, self._histograms.blocks, self.centre)
        return other

    def _trial(self, rng: np.random.Generator) -> float:
        """About how many of a few jumps would move, and be accepted."""
        state, accepted = self.centre, 0.0
        fit = log_likelihood_at(self._histograms, self._prior, state)
        for _ in range(_TRIAL_JUMPS):
            proposal, (gain, moved) = self._transition(state, rng, LENGTH)
            if moved and _can_be_swept(proposal):
                new_fit = log_likelihood_at(self._histograms, self._prior, proposal)
                accepted += math.exp(-abs(new_fit - fit - gain))
                state, fit = proposal, new_fit
        return accepted


def _sweeps_per_draw(setup: Setup, state: Floats) -> int:
    """How seldom a chain need draw the states, which on many rows costs many jumps.

    With next to no signal the posterior is much like the prior: too wide for jumps, and easy for draws.
    """
    no_signal = state.copy()
    no_signal[PI1] = EDGE
    with_signal, without = (
        log_likelihood_at(setup.histograms, setup.prior, each) for each in (state, no_signal)
    )
    by_rows = max(len(setup.data.z) // _ROWS_PER_SKIP, 4)
    return int(np.clip(min(by_rows, (with_signal - without) / _SIGNAL_PER_SKIP), *_SWEEPS_PER_DRAW))


def _least_sds(setup: Setup, state: Floats) -> Floats:
    """About the least posterior sd that each coordinate of HMC can have; 0 for those that stay."""
    blocks, prior = setup.histograms.blocks, setup.prior
    _, tallies, active = expectations(setup.histograms, prior, state)
    non_nulls, rows = tallies[:, 0].sum(), len(blocks.z)
    # Groups of one say nothing of pi2.
    in_company = max(non_nulls - active[blocks.class_sizes == 1].sum(), 0)
    information = np.full(len(state), np.inf)
    information[PI1] = blocks.class_offsets[-1] * state[PI1] * (1 - state[PI1])
    information[PI2] = in_company * (1 - state[PI2])
    if prior.free_null:
        information[NULL_MEAN] = np.inf if prior.folded else rows / state[NULL_SD] ** 2
        information[NULL_SD] = 2 * rows / state[NULL_SD] ** 2
    weights, means, variances = split_components(information)
    weights[:], means[:] = non_nulls / 4, non_nulls / 2
    variances[:] = non_nulls / 4 if prior.free_variance else np.inf
    return 1 / np.sqrt(4 + information)


def _can_be_swept(state: Floats) -> bool:
    # As lists: this runs for every jump, and holds up the other threads.
    weights, _, variances = (part.tolist() for part in split_components(state))
    return (
        all(EDGE <= share <= 1 - EDGE for share in state[PI1 : PI2 + 1].tolist())
        and all(weight >= MIN_WEIGHT for weight in weights)
        and all(variance <= MAX_VARIANCE for variance in variances)
    )
