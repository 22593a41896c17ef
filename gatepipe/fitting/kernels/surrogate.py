"""A stand-in for the log-likelihood whose cost does not grow with the data.

The likelihood depends on the parameters only through logit(pi1), log(1 - pi2) and the curve
u(z) = log(1 + odds). Those are its *features*, with the curve given by its values at a few dozen knots.
Large data pin the features down even where they leave the components free, so a quadratic in the
features is close across the whole posterior.
"""

import math
from typing import NamedTuple

import numpy as np

from gatepipe.fitting.draws import NULL_MEAN, NULL_SD, PI1, PI2
from gatepipe.fitting.kernels.jit import compiled, entry_point, summing
from gatepipe.fitting.kernels.odds import fill_log_lambdas, fill_quadratics, term_count
from gatepipe.fitting.kernels.problem import Blocks, Prior
from gatepipe.fitting.kernels.vector_math import LOG_2, exp2, log
from gatepipe.model.data import Floats

# After the knots come these two features.
LOGIT_PI1, LOG_NULL_SHARE = -2, -1
# The curve at a z is read off the polynomial through this many knots around it.
_STENCIL = 6
_KNOT_SCALE, _KNOT_STEP = 4.0, 0.045


class Surrogate(NamedTuple):
    """The sum over groups of log(1 + lambda P), to second order about `centre`."""

    knots: Floats  # on the scale of z
    centre: Floats
    slope: Floats
    curvature: Floats
    groups: float
    active_members: float  # expected, at the centre


class Curve(NamedTuple):
    """Working arrays, by knot."""

    standard: Floats
    quadratics: Floats
    shares: Floats  # each term's odds over 1 + all odds
    top: Floats
    total: Floats
    features: Floats


def expand(blocks: Blocks, prior: Prior, state: Floats) -> Surrogate:
    """The surrogate about `state`. The blocks must hold whole groups."""
    # Knots are close near the null, and few enough even where |z| runs to a million.
    ends = (np.array([blocks.z.min(), blocks.z.max()]) - state[NULL_MEAN]) / state[NULL_SD]
    first, last = np.floor(np.arcsinh(np.arcsinh(ends / _KNOT_SCALE)) / _KNOT_STEP)
    steps = np.arange(first - _STENCIL // 2 + 1, last + _STENCIL // 2 + 1) * _KNOT_STEP
    knots = state[NULL_MEAN] + state[NULL_SD] * _KNOT_SCALE * np.sinh(np.sinh(steps))
    size = len(knots) + 2
    centre, slope, curvature = np.zeros(size), np.zeros(size), np.zeros((size, size))
    members = _differentiate(blocks, prior, state, knots, centre, slope, curvature)
    return Surrogate(knots, centre, slope, curvature, float(blocks.class_offsets[-1]), members)


@compiled
def new_curve(length: int, prior: Prior) -> Curve:
    terms = term_count(prior)
    return Curve(
        np.empty(length),
        np.empty((terms, 3)),
        np.empty((terms, length)),
        np.empty(length),
        np.empty(length),
        np.empty(length + 2),
    )


@compiled
def fill_curve(z: Floats, state: Floats, prior: Prior, curve: Curve) -> None:
    """The features, with the curve taken at these z."""
    standard, shares, top, total = curve.standard, curve.shares, curve.top, curve.total
    fill_quadratics(state, prior, curve.quadratics)
    mean, scale = state[NULL_MEAN], 1 / state[NULL_SD]
    for j in range(len(z)):
        standard[j], top[j] = (z[j] - mean) * scale, 0.0
    for term in range(len(shares)):
        a, b, c = curve.quadratics[term, 0], curve.quadratics[term, 1], curve.quadratics[term, 2]
        for j in range(len(z)):
            exponent = (a * standard[j] + b) * standard[j] + c
            shares[term, j], top[j] = exponent, exponent if exponent > top[j] else top[j]
    for j in range(len(z)):
        total[j] = exp2(-top[j])
    for term in range(len(shares)):
        for j in range(len(z)):
            shares[term, j] = exp2(shares[term, j] - top[j])
            total[j] += shares[term, j]
    features = curve.features
    for j in range(len(z)):
        features[j] = top[j] * LOG_2 + log(total[j])
        total[j] = 1 / total[j]
    for term in range(len(shares)):
        for j in range(len(z)):
            shares[term, j] *= total[j]
    features[LOGIT_PI1] = math.log(state[PI1] / (1 - state[PI1]))
    features[LOG_NULL_SHARE] = math.log1p(-state[PI2])


@summing
def quadratic(surrogate: Surrogate, features: Floats, gradient: Floats) -> float:
    """The change from the centre, and its gradient. Overwrites the features."""
    value = 0.0
    for i in range(len(features)):
        features[i] -= surrogate.centre[i]
    for i in range(len(features)):
        bend = 0.0
        for j in range(len(features)):
            bend += surrogate.curvature[i, j] * features[j]
        gradient[i] = surrogate.slope[i] + bend
        value += features[i] * (surrogate.slope[i] + bend / 2)
    return value


@entry_point
def _differentiate(
    blocks: Blocks, prior: Prior, state: Floats, knots: Floats, centre: Floats, slope: Floats, bend: Floats
) -> float:
    """Fill the centre and the two derivatives. Returns the expected members of active groups.

    A group adds softplus(L), where L = log(lambda) + log(exp(S) - 1) and S sums the curve over its members.
    """
    count, members = len(knots), 0.0
    curve, log_lambdas = new_curve(max(blocks.longest, count), prior), np.empty(len(blocks.class_sizes))
    fill_log_lambdas(state, blocks.class_sizes, log_lambdas)
    fill_curve(knots, state, prior, curve)
    for i in range(-2, count):
        centre[i] = curve.features[i]
    divisors, loading = _lagrange_divisors(knots), np.zeros(count)

    for block in range(len(blocks.block_offsets) - 1):
        low, high = blocks.block_offsets[block], blocks.block_offsets[block + 1]
        z = blocks.z[blocks.unit_offsets[low] : blocks.unit_offsets[high]]
        fill_curve(z, state, prior, curve)
        place = 0
        for unit in range(low, high):
            size, total, first, stop = (
                blocks.unit_offsets[unit + 1] - blocks.unit_offsets[unit],
                0.0,
                count,
                0,
            )
            for j in range(place, place + size):
                total += curve.features[j]
                start = _add_loading(z[j], knots, divisors, loading)
                first, stop = min(first, start), max(stop, start + _STENCIL)
            place += size

            by_sum = -1 / math.expm1(-max(total, 1e-12))
            by_share = -size / math.expm1(size * centre[LOG_NULL_SHARE])
            active = 1 / (1 + by_sum * math.exp(-log_lambdas[blocks.unit_classes[unit]] - total))
            doubt = active * (1 - active)
            members += active * size
            slope[LOGIT_PI1] += active
            slope[LOG_NULL_SHARE] += active * by_share
            bend[LOGIT_PI1, LOGIT_PI1] += doubt
            bend[LOGIT_PI1, LOG_NULL_SHARE] += doubt * by_share
            bend[LOG_NULL_SHARE, LOG_NULL_SHARE] += by_share * (doubt * by_share + active * (by_share - size))
            twice_by_sum = by_sum * (doubt * by_sum - active * (by_sum - 1))
            for i in range(first, stop):
                if loading[i] != 0:
                    slope[i] += active * by_sum * loading[i]
                    bend[i, LOGIT_PI1] += doubt * by_sum * loading[i]
                    bend[i, LOG_NULL_SHARE] += doubt * by_sum * loading[i] * by_share
                    for k in range(i, stop):
                        bend[i, k] += twice_by_sum * loading[i] * loading[k]
                    loading[i] = 0.0
    for i in range(len(bend)):
        for k in range(i):
            bend[i, k] = bend[k, i]
    return members


@compiled
def _lagrange_divisors(knots: Floats) -> Floats:
    divisors = np.ones((len(knots) - _STENCIL + 1, _STENCIL))
    for start in range(len(divisors)):
        for i in range(_STENCIL):
            for other in range(_STENCIL):
                divisors[start, i] *= knots[start + i] - knots[start + other] if other != i else 1.0
    return divisors


@compiled
def _add_loading(z: float, knots: Floats, divisors: Floats, loading: Floats) -> int:
    """Add the weights that interpolate at z. Returns the first knot that has one."""
    start, stop = 0, len(divisors)
    while stop - start > 1:
        middle = (start + stop) // 2
        start, stop = (middle, stop) if knots[middle + _STENCIL // 2 - 1] <= z else (start, middle)
    for i in range(_STENCIL):
        weight = 1 / divisors[start, i]
        for other in range(_STENCIL):
            weight *= z - knots[start + other] if other != i else 1.0
        loading[start + i] += weight
    return start
