# From the user's files to grouped z-scores.
# A job that runs again takes all that follow it along. So `ingest`, which the chains follow, is told only what
# decides a z or a group. If more is asked for, such as columns to keep, `annotate` reads the rows again.

TESTED_ROWS = outdir_files("{name}/work/rows.parquet")[0]


rule origin:
    """Start a folder of results afresh, if Snakemake's records do not describe it."""
    input:
        checked_stamp,
    output:
        stamp=touch(in_outdir("{folder}/work/origin")),
    wildcard_constraints:
        folder="|".join(map(re.escape, [STUDY, *GATEPIPE.datasets])),
    localrule: True


rule ingest:
    """Read the source into grouped z-scores."""
    input:
        files=users_files(dataset_to_test),
        origin=outdir_files("{name}/work/origin"),
    output:
        rows=in_outdir("{name}/work/rows.parquet"),
        residuals=in_outdir("{name}/work/residuals.npz"),
        grouped=in_outdir("{name}/work/grouped.npz"),
        counts=in_outdir("{name}/work/counts.json"),
    log:
        in_outdir("{name}/logs/ingest.log"),
    benchmark:
        in_outdir("{name}/logs/ingest.benchmark.tsv")
    conda:
        GATEPIPE_ENV
    resources:
        **sized_for("ingest"),
    params:
        settings=depends_on(),
        reading=how_to_read(dataset_to_test),
        # It only spares an error. Snakemake reruns nothing for a param that takes `input`.
        groups_optional=lambda wildcards, input: dataset_in_full(wildcards).columns.may_lack_groups,
        code=code_digest("ingest"),
    script:
        "../scripts/ingest.py"


# For a source that is neither under a module's prefix nor in the default storage.
use rule ingest as ingest_local with:
    input:
        files=users_files(dataset_to_test, local),
        origin=outdir_files("{name}/work/origin"),


# For a source that is nowhere. It fails its own dataset, where Snakemake would take the old results as good.
use rule ingest as ingest_missing with:
    input:
        files=[],
    localrule: True


# Read the rows with all that was asked for.
use rule ingest as annotate with:
    input:
        files=users_files(dataset_in_full),
        tested=TESTED_ROWS,
    output:
        rows=in_outdir("{name}/work/annotated/rows.parquet"),
        residuals=in_outdir("{name}/work/annotated/residuals.npz"),
    log:
        in_outdir("{name}/logs/annotate.log"),
    benchmark:
        in_outdir("{name}/logs/annotate.benchmark.tsv")
    # Before the chains, so that a misspelt column is told of at once.
    priority: 2
    params:
        reading=how_to_read(dataset_in_full),


use rule annotate as annotate_local with:
    input:
        files=users_files(dataset_in_full, local),
        tested=TESTED_ROWS,


use rule annotate as annotate_missing with:
    input:
        files=[],
        tested=TESTED_ROWS,
    localrule: True


ruleorder: ingest > ingest_local > ingest_missing
ruleorder: annotate > annotate_local > annotate_missing


# As `rules.ingest.output.grouped`, it could be made by that rule alone.
(GROUPED,) = outdir_files("{name}/work/grouped.npz")
