"""Proposals that cross the posterior of large data in one move: Liu's surrogate transition method.

A Gibbs step shrinks as the data grow, but the ridges along which components trade places stay as long.
A jump follows them on a cheap surrogate, and is then accepted or refused on the true likelihood. So a
poor surrogate can waste time, but cannot bias the draws.
"""

import numpy as np

from gatepipe.fitting.draws import PI1, PI2, split_components
from gatepipe.fitting.kernels.hamiltonian import wander
from gatepipe.fitting.kernels.problem import EDGE, Prior, cut_into_blocks
from gatepipe.fitting.kernels.surrogate import expand
from gatepipe.fitting.kernels.tallies import MAX_VARIANCE, MIN_WEIGHT
from gatepipe.model.data import Floats, GroupedData


class Jumps:
    """Proposals from the surrogate that is expanded about `centre`."""

    def __init__(self, data: GroupedData, prior: Prior, centre: Floats) -> None:
        self.centre = centre.copy()
        self._prior = prior
        self._surrogate = expand(cut_into_blocks(data, pieces=False), prior, self.centre)

    def propose(self, state: Floats, rng: np.random.Generator) -> tuple[Floats, float] | None:
        """A new state, and the least gain in true log-likelihood that accepts it. None is a refusal."""
        proposal = state.copy()
        needed = wander(self._surrogate, self._prior, proposal, rng) - rng.standard_exponential()
        return (proposal, needed) if np.isfinite(needed) and _can_be_swept(proposal) else None


def _can_be_swept(state: Floats) -> bool:
    weights, _, variances = split_components(state)
    return bool(
        all(EDGE <= share <= 1 - EDGE for share in state[[PI1, PI2]])
        and weights.min() >= MIN_WEIGHT
        and variances.max() <= MAX_VARIANCE
    )
