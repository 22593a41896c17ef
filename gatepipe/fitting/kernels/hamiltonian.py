"""Long moves of the parameters on the surrogate's posterior, by Hamiltonian Monte Carlo.

A *point* has a state's layout, with each parameter mapped to the whole line: logits for pi1 and pi2, logs
of unnormalised weights, and for means and variances their distance from the model's limits.
"""

import math
from typing import NamedTuple

import numpy as np

from gatepipe.fitting.draws import PI1, PI2, SCALARS
from gatepipe.fitting.kernels.jit import compiled, entry_point, summing
from gatepipe.fitting.kernels.odds import softplus
from gatepipe.fitting.kernels.problem import Prior
from gatepipe.fitting.kernels.surrogate import (
    LOG_NULL_SHARE,
    LOGIT_PI1,
    Curve,
    Surrogate,
    fill_curve,
    new_curve,
    quadratic,
)
from gatepipe.model.data import Floats

# A move is a path, or a flip that sends one mean across the null, which no path can do.
_MOVES, _PATH_SHARE = 20, 0.2
# A step in units of the narrowest posterior sd, and a longest path in those of the null's sd.
_STEP, _REACH = 0.5, 2.0


class _Target(NamedTuple):
    surrogate: Surrogate
    prior: Prior
    curve: Curve
    state: Floats
    signs: Floats  # of the means
    by_feature: Floats


@entry_point
def wander(surrogate: Surrogate, prior: Prior, state: Floats, rng: np.random.Generator) -> float:
    """Move the state reversibly under the surrogate. Returns the gain in its log-likelihood."""
    count, size = prior.components, len(state)
    curve = new_curve(len(surrogate.knots), prior)
    target = _Target(surrogate, prior, curve, state, np.empty(count), np.empty(len(surrogate.slope)))
    point, trial, gradient, momentum = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    _to_point(target, point, rng.standard_gamma(count * prior.weights))
    speeds = _speeds(surrogate, prior, size)
    longest = int(_REACH / (_STEP * speeds[SCALARS + count])) + 1

    start = fit = density = np.nan
    for move in range(-1, _MOVES):
        # The first move only evaluates the point. Later ones are picked at random, to be reversible.
        flip = int(rng.random() * count) if move >= 0 and rng.random() > _PATH_SHARE else -1
        steps = int(rng.random() * longest) + 1 if move >= 0 and flip < 0 else 0
        length, energy = _STEP * (0.5 + rng.random()), 0.0
        if flip >= 0:
            target.signs[flip] *= -1
        for i in range(size):
            trial[i], momentum[i] = point[i], rng.standard_normal()
            energy += momentum[i] ** 2 / 2
        for leap in range(steps + 1):
            new_fit, log_prior = _evaluate(target, trial, gradient)
            kick = length * ((leap > 0) + (leap < steps)) / 2
            for i in range(size):
                momentum[i] += kick * speeds[i] * gradient[i]
                trial[i] += length * speeds[i] * momentum[i] if leap < steps else 0.0
        for i in range(size):
            energy -= momentum[i] ** 2 / 2
        if move < 0 or math.log(rng.random()) < new_fit + log_prior - density + energy:
            fit, density = new_fit, new_fit + log_prior
            start = fit if move < 0 else start
            for i in range(size):
                point[i] = trial[i]
        elif flip >= 0:
            target.signs[flip] *= -1
    _to_state(target, point)
    return fit - start


@compiled
def _speeds(surrogate: Surrogate, prior: Prior, size: int) -> Floats:
    """About the least posterior sd that each coordinate can have; 0 for those that stay."""
    pi1, pi2 = _expit(surrogate.centre[LOGIT_PI1]), -math.expm1(surrogate.centre[LOG_NULL_SHARE])
    non_nulls = max(surrogate.active_members * pi2, surrogate.slope[LOGIT_PI1])
    speeds, count = np.zeros(size), prior.components
    speeds[PI1] = 1 / math.sqrt(4 + surrogate.groups * pi1 * (1 - pi1))
    speeds[PI2] = 1 / math.sqrt(4 + non_nulls * (1 - pi2))
    for k in range(SCALARS, SCALARS + count):
        speeds[k] = 1 / math.sqrt(4 + non_nulls / 4)
        speeds[k + count] = 1 / math.sqrt(4 + non_nulls / 2)
        speeds[k + 2 * count] = 1 / math.sqrt(4 + non_nulls / 4) if prior.free_variance else 0.0
    return speeds


@compiled
def _to_point(target: _Target, point: Floats, total_weight: float) -> None:
    state, prior, count = target.state, target.prior, target.prior.components
    for share in (PI1, PI2):
        point[share] = math.log(state[share] / (1 - state[share]))
    for k in range(SCALARS, SCALARS + count):
        point[k] = math.log(state[k] * total_weight)
        target.signs[k - SCALARS] = math.copysign(1.0, state[k + count])
        room = max(abs(state[k + count]) - prior.min_effect, 1e-15)
        point[k + count] = room + math.log(-math.expm1(-room))
        point[k + 2 * count] = math.log(max(state[k + 2 * count] - prior.min_variance, 1e-15))


@compiled
def _to_state(target: _Target, point: Floats) -> float:
    """Returns the sum of the unnormalised weights."""
    state, prior, count, total_weight = target.state, target.prior, target.prior.components, 0.0
    state[PI1], state[PI2] = _expit(point[PI1]), _expit(point[PI2])
    for k in range(SCALARS, SCALARS + count):
        state[k] = math.exp(point[k])
        total_weight += state[k]
        state[k + count] = target.signs[k - SCALARS] * (prior.min_effect + softplus(point[k + count]))
        if prior.free_variance:
            state[k + 2 * count] = prior.min_variance + math.exp(point[k + 2 * count])
    for k in range(SCALARS, SCALARS + count):
        state[k] /= total_weight
    return total_weight


@compiled
def _evaluate(target: _Target, point: Floats, gradient: Floats) -> tuple[float, float]:
    """The surrogate's log-likelihood and the point's log prior, with the gradient of their sum."""
    surrogate, prior, curve, state, signs, by_feature = target
    total_weight, count = _to_state(target, point), prior.components
    pi1, pi2 = state[PI1], state[PI2]
    fill_curve(surrogate.knots, state, prior, curve)
    fit = quadratic(surrogate, curve.features, by_feature) + surrogate.groups * math.log1p(-pi1)
    log_prior = prior.pi1_a * point[PI1] + (prior.pi1_a + prior.pi1_b) * math.log1p(-pi1)
    log_prior += prior.pi2_a * point[PI2] + (prior.pi2_a + prior.pi2_b) * math.log1p(-pi2) - total_weight

    non_nulls = 0.0
    for k in range(SCALARS, SCALARS + count):
        mean, variance = state[k + count], state[k + 2 * count]
        members, offsets, squares = 0.0, 0.0, 0.0
        for term in range(k - SCALARS, len(curve.shares), count):
            side = 1.0 if term < count else -1.0
            moments = _moments(curve.shares[term], by_feature, curve.standard, side, mean)
            members, offsets, squares = members + moments[0], offsets + moments[1], squares + moments[2]
        non_nulls += members
        gradient[k] = members + prior.weights - state[k] * total_weight
        stretch = _expit(point[k + count])
        by_mean = offsets / variance - mean / prior.mean_variance
        gradient[k + count] = by_mean * signs[k - SCALARS] * stretch + 1 - stretch
        log_prior += prior.weights * point[k] + math.log(stretch) - mean**2 / (2 * prior.mean_variance)
        if prior.free_variance:
            shape, scale = prior.variance_shape + 1, prior.variance_scale
            by_log = (squares / 2 + scale) / variance - members / 2 - shape
            gradient[k + 2 * count] = by_log * (1 - prior.min_variance / variance) + 1
            log_prior += point[k + 2 * count] - shape * math.log(variance) - scale / variance
    for k in range(SCALARS, SCALARS + count):
        gradient[k] -= state[k] * non_nulls
    gradient[PI1] = by_feature[LOGIT_PI1] + prior.pi1_a - (surrogate.groups + prior.pi1_a + prior.pi1_b) * pi1
    gradient[PI2] = non_nulls + prior.pi2_a - (by_feature[LOG_NULL_SHARE] + prior.pi2_a + prior.pi2_b) * pi2
    return fit, log_prior


@summing
def _moments(
    shares: Floats, weights: Floats, standard: Floats, side: float, mean: float
) -> tuple[float, float, float]:
    members, offsets, squares = 0.0, 0.0, 0.0
    for j in range(len(shares)):
        weight, offset = shares[j] * weights[j], side * standard[j] - mean
        members += weight
        offsets += weight * offset
        squares += weight * offset * offset
    return members, offsets, squares


@compiled
def _expit(x: float) -> float:
    return 1 / (1 + math.exp(-x))
