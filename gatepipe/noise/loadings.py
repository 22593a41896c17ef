"""The kinds of noise that a group can share.

A member's noise is l u + sqrt(1 - l^2) e, where u is its group's factor, l its loading and e its own.
That is N(0, 1) whatever l is, and so a group is as likely to be too quiet as too loud. No effect does that.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gatepipe.model.data import Floats
from gatepipe.noise.bins import Bins

# The grid for u: finer than a member's own noise at most loadings, and out to a chance of 1 in 40,000.
_STEP, _REACH = 0.35, 4.2
# From a tenth of the noise shared to nearly all. In the last, only half of the members share any.
_LOADINGS = ((0.3,), (0.55,), (0.75,), (0.9,), (0.98,), (0.0, 0.9))


@dataclass(frozen=True)
class NoiseType:
    """Each member takes one of `loadings`. With `mixed`, it takes either sign."""

    loadings: tuple[float, ...]
    mixed: bool = False

    @property
    def shared(self) -> float:
        """The share of a member's noise that comes from the factor."""
        return float(np.mean(np.square(self.loadings)))

    @cached_property
    def states(self) -> tuple[Floats, Floats]:
        """The values of u, and their chances."""
        count = int(_REACH / _STEP) if self.shared else 0
        grid = np.arange(0 if self.mixed else -count, count + 1, dtype=np.float64) * _STEP
        density = np.exp(-grid * grid / 2) * np.where(self.mixed & (grid > 0), 2, 1)
        return grid, density / density.sum()


INDEPENDENT = NoiseType((0.0,))


def shared_types(signed: bool) -> tuple[NoiseType, ...]:
    """Batches and neighbours share one sign. Alleles in linkage and competing transcripts take either."""
    signs = (False, True) if signed else (True,)
    return tuple(NoiseType(loadings, mixed) for mixed in signs for loadings in _LOADINGS)


@lru_cache(maxsize=128)
def state_chances(noise: NoiseType, bins: Bins, effects: tuple[float, ...]) -> Floats:
    """The chance of each bin, by state and effect."""
    loadings = np.outer((1, -1) if noise.mixed else 1, noise.loadings).ravel()
    means = np.outer(loadings, noise.states[0])[..., None] + effects
    return bins.chances(means, np.sqrt(1 - loadings**2)[:, None, None]).mean(axis=0)
