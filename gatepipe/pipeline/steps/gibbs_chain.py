"""Run one chain, saving its state now and then so that a stopped job can go on from there."""

import logging
import time
from contextlib import suppress

from gatepipe.fitting.gibbs import Chain
from gatepipe.fitting.settings import Gibbs
from gatepipe.model.spec import Model
from gatepipe.pipeline.arrays import read_arrays, write_arrays
from gatepipe.pipeline.fit_files import read_grouped
from gatepipe.pipeline.job import Job
from gatepipe.pipeline.staging import staged
from gatepipe.pipeline.stored import DamagedFileError
from gatepipe.pipeline.terminal import Progress

CHECKPOINT_SECONDS = 5.0

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    settings = job.settings
    data, _ = read_grouped(job.input("grouped"))
    model, gibbs = Model.from_dict(settings["model"]), Gibbs(**settings["gibbs"])
    chain = Chain(data, model, gibbs, settings["seed"], settings["number"] - 1, threads=job.threads)
    _resume(chain, job)
    chain.advance(1)  # may compile the sampler, which must not count in the estimate of the time left
    progress = Progress(f"{settings['name']}, chain {settings['number']}", chain.done, chain.total)
    saved = time.monotonic()
    while chain.done < chain.total:
        chain.advance(chain.stride)
        progress.update(chain.done)
        if time.monotonic() - saved >= CHECKPOINT_SECONDS:
            with staged([job.checkpoint], job.checkpoint) as (stand_in,):
                write_arrays(stand_in, chain.state(), recipe=job.key)
            saved = time.monotonic()
    write_arrays(job.output("chain"), {"draws": chain.draws}, seed=settings["seed"])


def _resume(chain: Chain, job: Job) -> None:
    # Starting again gives the same draws, so a missing or damaged checkpoint only costs time.
    with suppress(DamagedFileError):
        state, header = read_arrays(job.checkpoint)
        if header["recipe"] == job.key:
            chain.restore(state)
            log.info("Resumed at sweep %d of %d.", chain.done, chain.total)
