import numpy as np

from gatepipe.fitting.convergence import diagnose
from gatepipe.fitting.draws import Draws
from gatepipe.fitting.settings import Gibbs
from gatepipe.model.messages import InputError
from gatepipe.pipeline.job import running
from gatepipe.store.arrays import read_arrays, write_arrays
from gatepipe.store.fit_files import read_grouped

with running(snakemake) as job:
    data, signed = read_grouped(job.input.grouped)
    draws = np.stack([read_arrays(chain)[0]["draws"] for chain in job.input.chains])
    gibbs = Gibbs(**job.settings["gibbs"])
    checks = diagnose(Draws(draws, signed), data, gibbs)
    if gibbs.require_convergence and not checks.converged:
        raise InputError(
            f"{checks.advice}\nThis is an error because gibbs.require_convergence is set. "
            f"The chains are kept in {job.input.grouped.parent}."
        )
    write_arrays(job.output.draws, {"draws": draws}, diagnostics=checks.as_dict(), seed=job.settings["seed"])
