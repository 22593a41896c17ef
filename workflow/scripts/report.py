from gatepipe.pipeline.job import running
from gatepipe.report.page.embedding import with_figures

with running(snakemake) as job:
    job.output.page.write_bytes(with_figures(job.input.draft.read_bytes(), job.input.figures[0].parent))
