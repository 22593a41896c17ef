from gatepipe.noise.guard import guard_fits
from gatepipe.pipeline.job import running
from gatepipe.store.fit_files import read_grouped, read_scores, write_guarded

with running(snakemake) as job:
    data, _ = read_grouped(job.input.grouped)
    scores, em_scores = read_scores(job.input.scores, data)[0], read_scores(job.input.em, data)[0]
    dependence = job.settings["dependence"]
    write_guarded(job.output.guarded, guard_fits(scores, em_scores, dependence), dependence)
