"""The speed of the library, in one process."""

import os
import time
from pathlib import Path

import numpy as np

import gatepipe as gp
from gatepipe.fitting.compile import compile_kernels
from gatepipe.fitting.convergence import diagnose
from gatepipe.fitting.driver import sample
from gatepipe.fitting.gibbs import Chain
from gatepipe.model.data import group_data
from gatepipe.model.example import TRUTH, example
from gatepipe.study.batch import run_batch
from gatepipe.study.plan import study_batches

ROUNDS, SWEEPS = 25, 1000


def seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def floor(values, powers, uniforms, rng):
    for _ in range(SWEEPS):
        np.exp(values, out=powers)
        rng.random(out=uniforms)


def sweep():
    """Sweeps and the floor take turns, so that a change in the machine's speed touches both."""
    compile_kernels()
    if folder := os.environ.get("GATEPIPE_TEST_DATA"):
        ayp = gp.read(Path(folder) / "AYP.RData")
        name, data = "AYP", group_data(ayp.z, ayp.groups)
    else:
        name, data = (
            "example (set GATEPIPE_TEST_DATA for AYP)",
            group_data(example()["z"], example()["district"]),
        )
    models = {"K = 2, variances 1": gp.Model(components=2, variance=1, min_effect=0), "default": gp.Model()}
    for label, model in models.items():
        chain, rng = Chain(data, model, gp.Gibbs(burn_in=10**6), seed=1, index=0), np.random.default_rng(1)
        chain.advance(SWEEPS)
        values = rng.standard_normal(model.components * len(data.z))
        arrays = values, np.empty_like(values), np.empty(len(data.z)), rng
        ours, least = np.transpose(
            [(seconds(chain.advance, SWEEPS), seconds(floor, *arrays)) for _ in range(ROUNDS)]
        )

        start = time.perf_counter()
        draws = sample(data, model, gp.Gibbs(), seed=1, threads=1)
        elapsed = time.perf_counter() - start
        worst = min(check["ess_bulk"] for check in diagnose(draws, data, gp.Gibbs()).quantities.values())
        print(
            f"  {name}, {label}: sweep {np.median(ours) / SWEEPS * 1e6:.1f} us, floor "
            f"{np.median(least) / SWEEPS * 1e6:.1f} us, ratio {np.median(ours / least):.2f}; "
            f"{worst / elapsed:.0f} effective draws a second"
        )


def threads():
    compile_kernels()
    for size in (10, 125_000):
        table = gp.simulate([size] * (1_000_000 // size), TRUTH)
        data, gibbs = group_data(table["z"], table["group"]), gp.Gibbs(burn_in=0, draws=300, thin=1)
        chains = [Chain(data, gp.Model(), gibbs, 1, 0, count) for count in (1, 2)]
        for chain in chains:
            chain.advance(1)
        one, two = (seconds(chain.advance, chain.total) / (chain.total - 1) * 1e3 for chain in chains)
        same = np.array_equal(chains[0].draws, chains[1].draws)
        print(f"  1M in groups of {size:,}: {one:.1f} ms a sweep, {two:.1f} on 2 threads; same draws: {same}")


def replicate():
    compile_kernels()
    for groups, size in ((100, 50), (1000, 5)):
        grid = {"name": "timed", "groups": groups, "size": size, "components": 2, "pi1": 0.5, "pi2": 0.3}
        (recipe,) = study_batches({"replicates": 20, "grids": [grid]}, alpha=0.05, seed=1, model={}).values()
        print(f"  {groups} groups of {size}, all methods: {seconds(run_batch, recipe) / 20:.3f} s")
