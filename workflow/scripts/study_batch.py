from gatepipe.pipeline.job import running
from gatepipe.store.frames import write_frame
from gatepipe.study.batch import run_batch

with running(snakemake) as job:
    write_frame(job.output.rows, run_batch(snakemake.params.batch))
