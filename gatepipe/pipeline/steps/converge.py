"""Gather the chains, and check that they agree."""

import numpy as np

from gatepipe.fitting.convergence import diagnose
from gatepipe.fitting.draws import Draws
from gatepipe.fitting.settings import Gibbs
from gatepipe.model.messages import InputError
from gatepipe.pipeline.arrays import read_arrays, write_arrays
from gatepipe.pipeline.fit_files import read_grouped
from gatepipe.pipeline.job import Job


def run(job: Job) -> None:
    data, signed = read_grouped(job.input("grouped"))
    chains, headers = zip(*map(read_arrays, job.inputs["chains"]), strict=True)
    values = np.stack([chain["draws"] for chain in chains])
    gibbs = Gibbs(chains=len(chains), **job.settings["gibbs"])
    diagnostics = diagnose(Draws(values, signed), data, gibbs)
    if gibbs.require_convergence and not diagnostics.converged:
        raise InputError(
            f"{diagnostics.advice}\nThis is an error because gibbs.require_convergence is set. "
            f"The chains are kept in {job.input('grouped').parent}."
        )
    write_arrays(
        job.output("draws"), {"draws": values}, diagnostics=diagnostics.as_dict(), seed=headers[0]["seed"]
    )
