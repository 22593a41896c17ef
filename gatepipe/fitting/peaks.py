"""Where chains start on very large data, whose posterior has peaks that no chain can cross between."""

from dataclasses import replace
from threading import Lock

import numpy as np

from gatepipe.fitting.climb import Climb
from gatepipe.fitting.draws import split_components
from gatepipe.fitting.pilot import PILOT_ROWS, Setup
from gatepipe.model.data import Floats, thinned
from gatepipe.model.memo import remembered

SEARCHED = 100_000
_STARTS, _FINALISTS, _ROUNDS_OF_FLIPS = 16, 3, 3
# A peak this far below the highest, in log posterior, has no weight beside it.
_NEGLIGIBLE = 7.0
_WIDEST_START = 50.0
_searching = Lock()


def highest_peaks(setup: Setup) -> list[Floats]:
    """Chains that share a setup share one search."""
    with _searching:
        return _search(setup)


@remembered
def _search(setup: Setup) -> list[Floats]:
    """The peaks that matter, highest first, found by EM from many starts on a sample and then on all."""
    few, rng = replace(setup, data=thinned(setup.data, PILOT_ROWS)[1]), np.random.default_rng(0)
    trials = [few.climbed(rng, _start(few, rng, wide=number % 2 == 1)) for number in range(_STARTS)]
    climbs = [setup.climbed(rng, trial.state) for trial in _ranked(trials)[:_FINALISTS]]
    for _ in range(_ROUNDS_OF_FLIPS if setup.model.signed else 0):
        best = _ranked(climbs)[0]
        climbs += [setup.climbed(rng, start) for start in _flipped(best.state)]
        if _ranked(climbs)[0].objectives[-1] < best.objectives[-1] + 1:
            break
    climbs = _ranked(climbs)
    return [climb.state for climb in climbs if climb.objectives[-1] >= climbs[0].objectives[-1] - _NEGLIGIBLE]


def _start(setup: Setup, rng: np.random.Generator, wide: bool) -> Floats:
    state = setup.start(rng)
    if wide and setup.prior.free_variance:
        variances = split_components(state)[2]
        variances *= _WIDEST_START ** rng.random(len(variances))
    return state


def _flipped(state: Floats) -> list[Floats]:
    """A component that covers the null fits nearly as well on its other side. Try each, and all at once."""
    _, means, variances = split_components(state)
    broad = np.flatnonzero(means**2 < variances)
    starts = []
    for chosen in [*broad, *([broad] if len(broad) > 1 else [])]:
        starts.append(state.copy())
        split_components(starts[-1])[1][chosen] *= -1
    return starts


def _ranked(climbs: list[Climb]) -> list[Climb]:
    return sorted(climbs, key=lambda climb: -climb.objectives[-1])
