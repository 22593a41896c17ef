"""Fill the compile cache, so that the first analysis does not wait: `python -m gatepipe.fitting.compile`."""

import fcntl
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

import numpy as np

from gatepipe.fitting.draws import Draws
from gatepipe.fitting.first_use import DONE, parts_for
from gatepipe.fitting.gibbs import Chain
from gatepipe.fitting.jumps import Jumps
from gatepipe.fitting.kernels.jit import cache_folder
from gatepipe.fitting.pilot import Setup
from gatepipe.fitting.posterior import posterior_scores
from gatepipe.fitting.preparation import prepare
from gatepipe.fitting.settings import LARGE, Gibbs
from gatepipe.model.data import group_data
from gatepipe.model.spec import Model

_LONGEST_WAIT_SECONDS = 120


def _sweeps(setup: Setup, _: np.random.Generator) -> None:
    Chain(setup.data, setup.model, Gibbs(), seed=0, index=0).advance(1)


def _em(setup: Setup, rng: np.random.Generator) -> None:
    setup.climbed(rng, iterations=0)


def _scores(setup: Setup, rng: np.random.Generator) -> None:
    posterior_scores(setup.data, Draws(setup.start(rng)[np.newaxis, np.newaxis]), setup.model, Gibbs())


def _jumps(setup: Setup, rng: np.random.Generator) -> None:
    Jumps(setup, setup.start(rng)).propose(setup.start(rng), rng)


_PARTS = {"sweeps": _sweeps, "em": _em, "scores": _scores, "jumps": _jumps}


def compile_kernels(hypotheses: int = LARGE + 1) -> None:
    """Compile what data of this size need. Processes that start together take a different part each."""
    parts, deadline = parts_for(hypotheses), time.monotonic() + _LONGEST_WAIT_SECONDS
    while (parts := [part for part in parts if _is_under_way(part)]) and time.monotonic() < deadline:
        time.sleep(0.1)


def _is_under_way(part: str) -> bool:
    """Compiles the part, unless it is done or another process has it."""
    # With no cache or no locks, each kernel is compiled when it is first called.
    if folder := cache_folder():
        with suppress(OSError), (folder / f"{part}.lock").open("a+") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
            lock.seek(0)
            if lock.read() != DONE:
                _PARTS[part](
                    prepare(group_data([0.1, 3.0, -0.4], [0, 0, 1]), Model()), np.random.default_rng(0)
                )
                lock.truncate(0)
                lock.write(DONE)
    return False


if __name__ == "__main__":
    if sys.argv[1:]:  # a job, which has one core
        compile_kernels(int(sys.argv[1]))
    else:
        with ProcessPoolExecutor(1) as other:
            helping = other.submit(compile_kernels)
            compile_kernels()
            helping.result()
