# From scores to discoveries.


rule guard:
    """Look for noise that the hypotheses share, and allow for it in the scores."""
    input:
        grouped=rules.ingest.output.grouped,
        scores=rules.score.output.scores,
        em=rules.em.output.em,
        marker=marker_of("guard"),
    output:
        guarded=at("{name}/work/guard.npz"),
    log:
        at("{name}/logs/guard.log"),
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
        recipe=recipe_of("guard"),
    shell:
        RUN


rule gate1:
    """Reject hypotheses, keeping the overall false discovery rate."""
    input:
        grouped=rules.ingest.output.grouped,
        scores=rules.score.output.scores,
        em=rules.em.output.em,
        guarded=rules.guard.output.guarded,
        marker=marker_of("gate1"),
    output:
        decisions=at("{name}/work/gate1.npz"),
    log:
        at("{name}/logs/gate1.log"),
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
        recipe=recipe_of("gate1"),
    shell:
        RUN


rule gate2:
    """Select groups, then reject hypotheses within them."""
    input:
        grouped=rules.ingest.output.grouped,
        scores=rules.score.output.scores,
        em=rules.em.output.em,
        guarded=rules.guard.output.guarded,
        marker=marker_of("gate2"),
    output:
        decisions=at("{name}/work/gate2.npz"),
    log:
        at("{name}/logs/gate2.log"),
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
        recipe=recipe_of("gate2"),
    shell:
        RUN


rule competitors:
    """Apply the other procedures, for comparison."""
    input:
        grouped=rules.ingest.output.grouped,
        scores=rules.score.output.scores,
        em=rules.em.output.em,
        guarded=rules.guard.output.guarded,
        marker=marker_of("competitors"),
    output:
        decisions=at("{name}/work/competitors.npz"),
    log:
        at("{name}/logs/competitors.log"),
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
        recipe=recipe_of("competitors"),
    shell:
        RUN
