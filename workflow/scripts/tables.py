from gatepipe.pipeline.job import running
from gatepipe.config.paths import ACROSS_FILE
from gatepipe.report.shown import result_text
from gatepipe.store.result_files import read_result
from gatepipe.store.summary import write_summary
from gatepipe.store.tsv import write_tsv

with running(snakemake) as job:
    result, hashes = read_result(job.input)
    write_summary(job.output.summary, result, hashes, job.settings["config"])
    write_tsv(job.output.hypotheses, result.hypotheses)
    write_tsv(job.output.groups, result.groups)
    # An earlier analysis may have been in two ways.
    if result.across is None and (stale := job.folder / ACROSS_FILE).is_file():
        stale.unlink()
    job.output.findings.write_text(result_text(result), "utf-8", "backslashreplace")
