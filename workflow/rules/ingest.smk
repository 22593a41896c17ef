# From the user's files to grouped z-scores.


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
        files=users_files,
        origin=outdir_files("{name}/work/origin"),
    output:
        rows=in_outdir("{name}/work/rows.parquet"),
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
        settings=depends_on("source", "sha256", "columns", "file"),
        contents=file_hashes,
        code=code_digest("ingest"),
    script:
        "../scripts/ingest.py"


# For a source that is neither under a module's prefix nor in the default storage.
use rule ingest as ingest_local with:
    input:
        files=lambda wildcards: local(users_files(wildcards)),
        origin=outdir_files("{name}/work/origin"),


# For a source that is nowhere. It fails its own dataset, where Snakemake would take the old results as good.
use rule ingest as ingest_missing with:
    input:
        files=[],
    localrule: True


ruleorder: ingest > ingest_local > ingest_missing


# As `rules.ingest.output.grouped`, it could be made by that rule alone.
(GROUPED,) = outdir_files("{name}/work/grouped.npz")
