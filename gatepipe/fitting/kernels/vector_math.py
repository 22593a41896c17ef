"""exp, log and uniform draws, written so that LLVM can vectorise the loops that use them."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from gatepipe.fitting.kernels.jit import compiled

LOG_2 = math.log(2)
# Odds are held between 2^-900 and 2^900, which leaves room for sums and products without subnormals.
MAX_EXPONENT = 900.0

_ROUNDER = 1.5 * 2.0**52  # Adding this leaves the nearest integer in a double's low bits.
_EXP2_SERIES = tuple(LOG_2**power / math.factorial(power) for power in range(12, 0, -1))
_LOG_SERIES = tuple(2 / power for power in range(21, 0, -2))
_BITS_OF_ONE = 0x3FF0000000000000
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_BITS_OF_ROUNDER = 0x4338000000000000
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def _bit_cast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


def _type_bits(_context: Any, value: Any) -> Any:
    return types.int64(types.float64), _bit_cast


def _type_from_bits(_context: Any, bits: Any) -> Any:
    return types.float64(bits), _bit_cast


_bits: Any = intrinsic(_type_bits)
_from_bits: Any = intrinsic(_type_from_bits)


@compiled
def _split_exp2(x: float) -> tuple[float, float]:
    """(s, r) with 2^x = s (1 + r), where s is a power of two."""
    x = x if x < MAX_EXPONENT else MAX_EXPONENT
    x = x if x > -MAX_EXPONENT else -MAX_EXPONENT
    shifted = x + _ROUNDER
    fraction = x - (shifted - _ROUNDER)
    c = _EXP2_SERIES
    # Two interleaved Horner chains halve the latency.
    square = fraction * fraction
    even = ((((c[0] * square + c[2]) * square + c[4]) * square + c[6]) * square + c[8]) * square + c[10]
    odd = ((((c[1] * square + c[3]) * square + c[5]) * square + c[7]) * square + c[9]) * square + c[11]
    return _from_bits((_bits(shifted) << 52) + _BITS_OF_ONE), even * square + odd * fraction


@compiled
def exp2(x: float) -> float:
    """2^x to double precision, with x held within MAX_EXPONENT of 0."""
    scale, rest = _split_exp2(x)
    return scale * rest + scale


@compiled
def one_minus_exp2(x: float) -> float:
    """1 - 2^x, precise near 0."""
    scale, rest = _split_exp2(x)
    return (1 - scale) - scale * rest


@compiled
def log(x: float) -> float:
    """The natural log of a positive, finite, normal number."""
    exponent = (_bits(x) - _BITS_OF_ROOT_HALF) >> 52
    mantissa = _from_bits(_bits(x) - (exponent << 52))
    s = (mantissa - 1) / (mantissa + 1)
    t, c = s * s, _LOG_SERIES
    series = ((((c[0] * t + c[1]) * t + c[2]) * t + c[3]) * t + c[4]) * t + c[5]
    series = ((((series * t + c[6]) * t + c[7]) * t + c[8]) * t + c[9]) * t + c[10]
    return (_from_bits(exponent + _BITS_OF_ROUNDER) - _ROUNDER) * LOG_2 + series * s


@compiled
def uniform(key: np.uint64, counter: int) -> float:
    """Draw number `counter` of SplitMix64 from `key`, strictly between 0 and 1.

    Each hypothesis finds its own draw by its number, so that a loop over them vectorises.
    """
    state = key + np.uint64(counter) * _GOLDEN
    state = (state ^ (state >> np.uint64(30))) * _MIX_1
    state = (state ^ (state >> np.uint64(27))) * _MIX_2
    state ^= state >> np.uint64(31)
    return _from_bits((state >> np.uint64(12)) | np.uint64(_BITS_OF_ONE)) - (1 - 2.0**-53)
