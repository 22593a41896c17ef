from gatepipe.pipeline.job import running
from gatepipe.report.workbook.book import write_workbook
from gatepipe.store.result_files import read_result

with running(snakemake) as job:
    write_workbook(read_result(job.input)[0], job.output.workbook)
