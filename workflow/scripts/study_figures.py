from gatepipe.pipeline.job import running
from gatepipe.store.tsv import read_tsv
from gatepipe.study.figures import write_study_figures

with running(snakemake) as job:
    job.output.figures.mkdir()
    write_study_figures(read_tsv(job.input.summary), job.output.figures)
