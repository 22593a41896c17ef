"""One Markov chain, which can be stopped and resumed at any sweep."""

import json
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gatepipe.fitting.climb import Climb
from gatepipe.fitting.draws import LOG_LIKELIHOOD, to_z_scale
from gatepipe.fitting.jumps import Jumps
from gatepipe.fitting.kernels.problem import cut_into_blocks
from gatepipe.fitting.kernels.states import new_scratch, new_sweep
from gatepipe.fitting.kernels.sweep import DRAW_PARAMETERS, DRAW_STATES, PREPARE, WHOLE_SWEEP, run_sweeps
from gatepipe.fitting.preparation import prepare
from gatepipe.fitting.settings import LARGE, Gibbs
from gatepipe.fitting.threads import share_blocks
from gatepipe.model.data import Floats, GroupedData
from gatepipe.model.spec import Model

# Compiled code cannot be interrupted, so it returns after about this many hypothesis-sweeps.
_WORK_PER_CALL = 20_000_000
_MOST_SWEEPS_PER_CALL = 10_000
_CLIMB_ITERATIONS = 100
_RECENTRINGS = 4


class Chain:
    """Chain number `index`. Its draws depend neither on `threads` nor on where it is paused."""

    def __init__(
        self, data: GroupedData, model: Model, gibbs: Gibbs, seed: int, index: int, threads: int = 1
    ) -> None:
        self.done = 0
        self._burn_in, self._thin = gibbs.burn_in, gibbs.thinning(len(data.z))
        self.total = self._burn_in + gibbs.draws * self._thin
        setup = prepare(data, model)
        self._data, self._prior = setup.data, setup.prior
        self._published = gibbs.variant == "published"
        self._blocks = cut_into_blocks(self._data, pieces=not self._published)
        self._rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, index)))
        self._parameters = setup.start(self._rng)
        self._kept = np.zeros((gibbs.draws, len(self._parameters)))

        terms = model.components * (1 if model.signed else 2)
        self._sweep = new_sweep(self._blocks, terms)
        self._shares = share_blocks(self._blocks, threads)
        self._scratch = [new_scratch(self._blocks, terms) for _ in self._shares]

        self._large = len(data.z) > LARGE
        self._jumps: Jumps | None = None
        self._round = Gibbs().thinning(len(data.z))
        # The surrogate follows the chain through burn-in. To move it later would bias the draws.
        self._recentre_at = {
            self._burn_in * step // _RECENTRINGS // self._round * self._round
            for step in range(_RECENTRINGS + 1)
        }

    @property
    def draws(self) -> Floats:
        """The draws kept so far, a row each, on the scale of z."""
        return to_z_scale(self._kept[: max(self.done - self._burn_in, 0) // self._thin])

    @property
    def stride(self) -> int:
        """A number of sweeps that takes a fraction of a second."""
        return int(np.clip(_WORK_PER_CALL // len(self._blocks.z), 1, _MOST_SWEEPS_PER_CALL))

    def advance(self, sweeps: int) -> None:
        """Run this many more sweeps, or as many as are left."""
        stop = min(self.done + sweeps, self.total)
        if self.done == 0 < stop and self._large:
            self._climb()
        while self.done < stop:
            visited = np.empty((min(stop - self.done, self.stride), len(self._parameters)))
            # The published sampler has no posterior for a jump to keep.
            if self._large and not self._published:
                visited = visited[: self._round - self.done % self._round]
                self._sweep_and_jump(visited)
            else:
                self._sweep_into(visited)
            since_burn_in = self.done + np.arange(1, len(visited) + 1) - self._burn_in
            keep = (since_burn_in > 0) & (since_burn_in % self._thin == 0)
            self._kept[since_burn_in[keep] // self._thin - 1] = visited[keep]
            self.done += len(visited)

    def state(self) -> dict[str, NDArray[Any]]:
        """All that `restore` needs, as plain arrays."""
        return {
            "done": np.array(self.done),
            "parameters": self._parameters.copy(),
            "kept": self._kept.copy(),
            "centre": self._jumps.centre if self._jumps else np.empty(0),
            "generator": np.array(json.dumps(self._rng.bit_generator.state)),
        }

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self.done = int(state["done"])
        self._parameters[:] = state["parameters"]
        self._kept[:] = state["kept"]
        self._rng.bit_generator.state = json.loads(str(state["generator"]))
        self._jumps = Jumps(self._data, self._prior, state["centre"]) if len(state["centre"]) else None

    def _climb(self) -> None:
        climb = Climb(cut_into_blocks(self._data, pieces=False), self._prior, self._parameters)
        climb.run(_CLIMB_ITERATIONS, least_gain=1e-3)
        self._parameters = climb.state

    def _sweep_and_jump(self, visited: Floats) -> None:
        """Up to a round of sweeps. A jump comes before the last sweep of a round."""
        if self._jumps is None or self.done in self._recentre_at:
            self._jumps = Jumps(self._data, self._prior, self._parameters)
        if (self.done + len(visited)) % self._round:
            self._sweep_into(visited)
            return
        self._sweep_into(visited[:-1])
        jump = self._jumps.propose(self._parameters, self._rng)
        self._sweep_into(visited[-1:])
        if jump:
            self._try_instead(*jump, visited[-1:])

    def _try_instead(self, proposal: Floats, needed: float, row: Floats) -> None:
        """A sweep finds the likelihood on its way, so sweep from the proposal too, and keep one."""
        unmoved, self._parameters, other = self._parameters, proposal, np.empty_like(row)
        self._sweep_into(other)
        if other[0, LOG_LIKELIHOOD] - row[0, LOG_LIKELIHOOD] > needed:
            row[:] = other
        else:
            self._parameters = unmoved

    def _sweep_into(self, visited: Floats) -> None:
        if len(self._shares) == 1:
            self._run(WHOLE_SWEEP, 0, visited)
        else:
            self._run_on_threads(visited)

    def _run(self, stages: int, share: int, visited: Floats) -> None:
        problem = (self._blocks, self._prior, self._published, self._parameters, self._rng)
        run_sweeps(*problem, self._sweep, self._scratch[share], stages, *self._shares[share], visited)

    def _run_on_threads(self, visited: Floats) -> None:
        with ThreadPoolExecutor(len(self._shares) - 1) as pool:
            for row in visited[:, np.newaxis]:
                self._run(PREPARE, 0, row)
                others = [pool.submit(self._run, DRAW_STATES, n, row) for n in range(1, len(self._shares))]
                self._run(DRAW_STATES, 0, row)
                for other in others:
                    other.result()
                self._run(DRAW_PARAMETERS, 0, row)
