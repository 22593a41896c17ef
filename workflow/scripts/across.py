from gatepipe.pipeline.job import running
from gatepipe.store.result_files import read_result
from gatepipe.store.tsv import write_tsv

with running(snakemake) as job:
    write_tsv(job.output.across, read_result(job.input)[0].across)
