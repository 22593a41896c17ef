# From a file to local false discovery rates.


rule ingest:
    """Read the source into grouped z-scores."""
    input:
        source=source_file,
        marker=marker_of("ingest"),
    output:
        rows=at("{name}/work/rows.parquet"),
        grouped=at("{name}/work/grouped.npz"),
        counts=at("{name}/work/counts.json"),
    log:
        at("{name}/logs/ingest.log"),
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("ingest"),
    shell:
        RUN


rule gibbs_chain:
    """Run one chain of the Gibbs sampler."""
    input:
        grouped=rules.ingest.output.grouped,
        marker=marker_of("gibbs_chain"),
    output:
        chain=at("{name}/work/chain_{chain}.npz"),
    log:
        at("{name}/logs/gibbs_chain_{chain}.log"),
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("gibbs_chain"),
    shell:
        RUN


rule converge:
    """Gather the chains, and check R-hat and the effective sample size."""
    input:
        grouped=rules.ingest.output.grouped,
        chains=lambda wildcards: expand(
            rules.gibbs_chain.output, name=wildcards.name, chain=plan.chains(wildcards.name)
        ),
        marker=marker_of("converge"),
    output:
        draws=at("{name}/work/draws.npz"),
    log:
        at("{name}/logs/converge.log"),
    group:
        "decide"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("converge"),
    shell:
        RUN


rule score:
    """Turn the draws into local false discovery rates."""
    input:
        grouped=rules.ingest.output.grouped,
        draws=rules.converge.output.draws,
        marker=marker_of("score"),
    output:
        scores=at("{name}/work/scores.npz"),
    log:
        at("{name}/logs/score.log"),
    group:
        "decide"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("score"),
    shell:
        RUN


rule em:
    """Fit the model by EM, and score the data at that fit."""
    input:
        grouped=rules.ingest.output.grouped,
        marker=marker_of("em"),
    output:
        em=at("{name}/work/em.npz"),
    log:
        at("{name}/logs/em.log"),
    group:
        "decide"
    conda:
        ENVIRONMENT
    threads: threads_needed
    resources:
        mem_mb=memory_needed,
        runtime=time_needed,
    params:
        command=command,
        recipe=recipe_of("em"),
    shell:
        RUN
