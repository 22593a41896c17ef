from gatepipe.pipeline.job import running
from gatepipe.report.plots.figures import write_figures
from gatepipe.store.result_files import read_result

with running(snakemake) as job:
    write_figures(read_result(job.input)[0], job.output.pdf[0].parent, [pdf.stem for pdf in job.output.pdf])
