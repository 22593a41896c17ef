# Tables, figures and pages.


rule tables:
    """Write the tables of hypotheses and groups, and the summary."""
    input:
        unpack(own_result),
        marker=marker_of("tables"),
    output:
        hypotheses=report(
            at("{name}/hypotheses.tsv"),
            caption="../report/hypotheses.rst",
            category="{name}",
            subcategory="Results",
            labels={"file": "hypotheses.tsv"},
        ),
        groups=report(
            at("{name}/groups.tsv"),
            caption="../report/groups.rst",
            category="{name}",
            subcategory="Results",
            labels={"file": "groups.tsv"},
        ),
        summary=report(
            at("{name}/summary.json"),
            caption="../report/summary.rst",
            category="{name}",
            subcategory="Results",
            labels={"file": "summary.json"},
        ),
    log:
        at("{name}/logs/tables.log"),
    group:
        "present"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("tables"),
    shell:
        RUN


rule workbook:
    """Write the tables for spreadsheet users."""
    input:
        unpack(own_result),
        # Joins this job to the rest of its group, and so saves a submission.
        summary=rules.tables.output.summary,
        marker=marker_of("workbook"),
    output:
        workbook=report(
            at("{name}/results.xlsx"),
            caption="../report/workbook.rst",
            category="{name}",
            subcategory="Results",
            labels={"file": "results.xlsx"},
        ),
    log:
        at("{name}/logs/workbook.log"),
    group:
        "present"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("workbook"),
    shell:
        RUN


rule figures:
    """Draw the figures."""
    input:
        unpack(own_result),
        marker=marker_of("figures"),
    output:
        png=[
            report(
                at(f"{{name}}/figures/{stem}.png"),
                caption="../report/figure.rst",
                category="{name}",
                subcategory="Figures",
                labels={"figure": stem, "shows": caption},
            )
            for stem, caption in FIGURES.items()
        ],
        pdf=[at(f"{{name}}/figures/{stem}.pdf") for stem in FIGURES],
    log:
        at("{name}/logs/figures.log"),
    group:
        "present"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("figures"),
    shell:
        RUN


rule report:
    """Write the report, with the calibration if there is a current one."""
    input:
        unpack(own_result),
        summary=rules.tables.output.summary,
        figures=rules.figures.output.png,
        calibration=calibration_table,
        marker=marker_of("report"),
    output:
        page=report(
            at("{name}/report.html"),
            caption="../report/report.rst",
            category="{name}",
            subcategory="Results",
            labels={"file": "report.html"},
        ),
    log:
        at("{name}/logs/report.log"),
    group:
        "present"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("report"),
    shell:
        RUN


rule ayp_comparison:
    """Set the AYP analyses beside the paper, and beside the results of 2015."""
    input:
        unpack(lambda wildcards: result_files(AYP_DATASETS)),
        marker=marker_of("ayp_comparison"),
    output:
        comparison=report(
            directory(at("ayp_comparison")),
            caption="../report/ayp_comparison.rst",
            category="AYP comparison",
            labels={"file": "{file}.{kind}"},
            patterns=["{file}.{kind,png|tsv}"],
        ),
    log:
        at(".gatepipe/ayp_comparison.log"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("ayp_comparison"),
    shell:
        RUN


rule index:
    """Write the page that links the reports and shows the study."""
    input:
        unpack(indexed_files),
        marker=marker_of("index"),
    output:
        page=at("index.html"),
    log:
        at(".gatepipe/index.log"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("index"),
    shell:
        RUN
