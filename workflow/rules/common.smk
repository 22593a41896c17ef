# Settings, hooks, and the functions that the rules share.

import copy
import re
import sys
from pathlib import Path

from snakemake.utils import update_config

from gatepipe.model.messages import InputError
from gatepipe.pipeline import closing, locks
from gatepipe.pipeline.config import AYP_DATASETS, PATTERN_MARKS, resolve
from gatepipe.pipeline.marker import SCRATCH, changed_marker, unchanged_marker
from gatepipe.pipeline.paths import PACKAGE, bundle_root, part_of
from gatepipe.pipeline.plan import Plan, Task
from gatepipe.pipeline.resources import request
from gatepipe.pipeline.terminal import errors_as_messages
from gatepipe.report.catalog import FIGURES

# A Snakefile that includes this one may have read a configuration of its own.
given = copy.deepcopy(config)


configfile: bundle_root() / "config.yaml"


update_config(config, given)
with errors_as_messages():
    settings = resolve(config)

ENVIRONMENT = str(bundle_root() / "envs" / "environment.yaml")
RUN = "{params.command:q} --recipe={params.recipe:q} --threads={threads} --log={log:q}"


report: "../report/workflow.rst"


wildcard_constraints:
    name="|".join(map(re.escape, settings.datasets)) or "(?!)",
    chain=r"[1-9]\d*",
    batch=r"[\w.-]+",


def at(path):
    return str(settings.outdir / path)


def targets():
    return workflow.dag_settings.targets


def outputs_of(task):
    return [Path(file.apply_wildcards(task._asdict())) for file in getattr(rules, task.step).output]


plan = Plan(settings, SCRATCH, targets, outputs_of)


def recipe_of(step):
    """All that a job depends on besides its input files, as one parameter."""
    return lambda wildcards: plan.recipe(Task(step, **dict(wildcards.items())))


def marker_of(step):
    """An input that is new exactly when the job's outputs were made by another recipe."""

    def marker(wildcards):
        if workflow.is_main_process and not plan.is_current(Task(step, **dict(wildcards.items()))):
            return changed_marker()
        return ancient(unchanged_marker())

    return marker


def command(wildcards, input, output):
    """Snakemake reruns nothing for a parameter made from `input`, so an installation or data_dir may move."""
    python = (
        "python" if "conda" in map(str, workflow.deployment_settings.deployment_method) else sys.executable
    )
    words = [python, bundle_root() / "workflow" / "scripts" / "run_job.py", PACKAGE]
    words += [f"--outdir={settings.outdir}"] + (
        [f"--data-dir={settings.data_dir}"] if settings.data_dir else []
    )
    return [*map(str, words), "--input", *named(input), "--output", *named(output)]


def named(files):
    return [
        f"{name}={path}"
        for name, paths in files.items()
        if name not in ("source", "marker")
        for path in ([paths] if isinstance(paths, str) else paths)
    ]


def threads_needed(wildcards, rulename):
    return request(settings, Task(rulename, **dict(wildcards.items()))).threads


def memory_needed(wildcards, input, attempt, rulename):
    return request(settings, Task(rulename, **dict(wildcards.items())), attempt).mem_mb


def time_needed(wildcards, input, attempt, rulename):
    return request(settings, Task(rulename, **dict(wildcards.items())), attempt).runtime


def source_file(wildcards):
    """Its hash is in the recipe, so its date must not count. A missing file fails only its own dataset."""
    path = str(settings.datasets[wildcards.name].path)
    return ancient(path) if plan.source_hash(wildcards.name) and not re.search(PATTERN_MARKS, path) else []


def result_files(names):
    """What it takes to put the datasets' results together."""
    files = {
        "rows": rules.ingest.output.rows,
        "grouped": rules.ingest.output.grouped,
        "draws": rules.converge.output.draws,
        "scores": rules.score.output.scores,
        "em": rules.em.output.em,
        "guarded": rules.guard.output.guarded,
        "decisions": [*rules.gate1.output, *rules.gate2.output, *rules.competitors.output],
    }
    return {key: expand(patterns, name=names) for key, patterns in files.items()}


def own_result(wildcards):
    return result_files([wildcards.name])


def shown(files, target):
    """Files for a page to show. Unless their target was asked for they are current, and nothing remakes them."""
    return files if plan.asked_for(target) else [before_update(file) for file in files]


def calibration_table(wildcards):
    table = at(f"{wildcards.name}/calibration/summary.tsv")
    return shown([table] if plan.shows_calibration(wildcards.name) else [], "calibration")


def indexed_files(wildcards):
    reports = expand(at("{name}/{file}"), name=plan.indexed_datasets(), file=["summary.json", "report.html"])
    study = [at("study/summary.tsv"), at("study/figures")] if plan.shows_study() else []
    return {
        "reports": shown(reports, "all"),
        "study": shown(study, "study"),
        "comparison": shown([at("ayp_comparison")] if plan.shows_ayp_comparison() else [], "all"),
    }


def index_page(wildcards):
    return [at("index.html")] if plan.needs_index() else []


def analyses(wildcards):
    steps = (rules.tables, rules.workbook, rules.figures, rules.report)
    files = expand([file for step in steps for file in step.output], name=settings.datasets)
    return files + (list(rules.ayp_comparison.output) if settings.ayp_followup else [])


def parts_in_this_run():
    jobs = workflow.dag.needrun_jobs(exclude_finished=False)
    return {part_of(settings.outdir, Path(file)) for job in jobs for file in job.output}


onstart:
    with errors_as_messages():
        locks.claim(settings.outdir, parts_in_this_run())


onsuccess:
    with errors_as_messages():
        closing.show(closing.after_success(plan, targets()))


onerror:
    closing.show(closing.failures(settings.outdir, parts_in_this_run()))
