# The simulation study, and the calibration of each dataset.


rule study_batch:
    """Run a batch of replicates of one setting."""
    input:
        marker=marker_of("study_batch"),
    output:
        rows=at("study/work/{batch}.parquet"),
    log:
        at("study/logs/study_batch_{batch}.log"),
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("study_batch"),
    shell:
        RUN


rule study_summary:
    """Work out each method's error rates in each setting."""
    input:
        batches=lambda wildcards: expand(rules.study_batch.output, batch=settings.study_batches),
        marker=marker_of("study_summary"),
    output:
        summary=report(
            at("study/summary.tsv"),
            caption="../report/study.rst",
            category="Simulation study",
            labels={"file": "summary.tsv"},
        ),
        replicates=at("study/replicates.parquet"),
    log:
        at("study/logs/study_summary.log"),
    group:
        "study_results"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("study_summary"),
    shell:
        RUN


rule study_figures:
    """Draw the study's figures."""
    input:
        summary=rules.study_summary.output.summary,
        marker=marker_of("study_figures"),
    output:
        figures=report(
            directory(at("study/figures")),
            caption="../report/study.rst",
            category="Simulation study",
            labels={"file": "{figure}.png"},
            patterns=["{figure}.png"],
        ),
    log:
        at("study/logs/study_figures.log"),
    group:
        "study_results"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("study_figures"),
    shell:
        RUN


rule calibration_batch:
    """Simulate from a dataset's fit with its own group sizes, and refit."""
    input:
        grouped=rules.ingest.output.grouped,
        scores=rules.score.output.scores,
        marker=marker_of("calibration_batch"),
    output:
        rows=at("{name}/work/calibration/{batch}.parquet"),
    log:
        at("{name}/logs/calibration_batch_{batch}.log"),
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("calibration_batch"),
    shell:
        RUN


rule calibration_summary:
    """Tabulate and plot each method's FDR and power on the dataset's design."""
    input:
        batches=lambda wildcards: expand(
            rules.calibration_batch.output, name=wildcards.name, batch=settings.calibration_batches
        ),
        marker=marker_of("calibration_summary"),
    output:
        summary=report(
            at("{name}/calibration/summary.tsv"),
            caption="../report/calibration.rst",
            category="{name}",
            subcategory="Calibration",
            labels={"file": "summary.tsv"},
        ),
        png=report(
            at("{name}/calibration/calibration.png"),
            caption="../report/calibration.rst",
            category="{name}",
            subcategory="Calibration",
            labels={"file": "calibration.png"},
        ),
        pdf=at("{name}/calibration/calibration.pdf"),
        replicates=at("{name}/calibration/replicates.parquet"),
    log:
        at("{name}/logs/calibration_summary.log"),
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("calibration_summary"),
    shell:
        RUN
