import os
from dataclasses import replace

import pytest

import gatepipe as gp
from gatepipe.fitting.gibbs import Chain
from gatepipe.model.data import group_data
from gatepipe.pipeline.fit_files import write_grouped
from gatepipe.pipeline.job import Job
from gatepipe.pipeline.steps import gibbs_chain

TOTAL = 100


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.setattr(gibbs_chain, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(Chain, "stride", 7)
    rows = gp.simulate([5] * 40, gp.Parameters(pi1=0.5, pi2=0.4, weights=[1], means=[3]))
    write_grouped(tmp_path / "grouped.npz", group_data(rows["z"], rows["group"]), signed=True)
    gibbs = {"burn_in": 20, "draws": 40, "thin": 2}
    return Job(
        step="gibbs_chain",
        key="first recipe",
        settings={"name": "a", "number": 1, "seed": 1, "model": {}, "gibbs": gibbs},
        inputs={"grouped": [tmp_path / "grouped.npz"]},
        outputs={"chain": [tmp_path / "chain.npz"]},
        threads=1,
        outdir=tmp_path,
        data_dir=None,
        checkpoint=tmp_path / "checkpoint.npz",
    )


def run(job, stop_at=TOTAL):
    """The sweep that the job began at, and its output unless it was stopped."""
    begun, advance = [], Chain.advance

    def watched(chain, sweeps):
        begun.append(chain.done)
        if chain.done >= stop_at:
            raise KeyboardInterrupt
        advance(chain, sweeps)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Chain, "advance", watched)
        try:
            gibbs_chain.run(job)
        except KeyboardInterrupt:
            return begun[0], None
    return begun[0], job.output("chain").read_bytes()


def unbroken(job):
    return run(replace(job, checkpoint=job.outdir / "unused.npz"))[1]


def test_a_chain_stopped_twice_resumes_to_the_same_draws(job):
    assert run(job, stop_at=14) == (0, None)  # during burn-in
    assert run(job, stop_at=49) == (15, None)  # between two kept draws
    assert run(job) == (51, unbroken(job))


def test_a_checkpoint_of_another_recipe_is_ignored(job):
    run(job, stop_at=49)
    reseeded = replace(job, key="second recipe", settings=job.settings | {"seed": 2})
    assert run(reseeded) == (0, unbroken(reseeded))


def test_a_damaged_checkpoint_is_ignored(job):
    run(job, stop_at=49)
    os.truncate(job.checkpoint, 100)
    assert run(job) == (0, unbroken(job))
