from gatepipe.pipeline.job import running
from gatepipe.stages.adjust import adjust
from gatepipe.store.adjusted_files import write_adjusted
from gatepipe.store.fit_files import read_fits, read_grouped
from gatepipe.store.known_files import read_known

with running(snakemake) as job:
    (data, _), dependence = read_grouped(job.input.grouped), job.settings["dependence"]
    adjusted = adjust(*read_fits(job.input, data, dependence), read_known(job.input))
    write_adjusted(job.output.adjusted, adjusted, dependence)
