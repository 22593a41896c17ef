"""The few lines that a run ends with."""

import csv
import textwrap
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from gatepipe.model.messages import INVALIDATING, NOT_VALID
from gatepipe.pipeline.config import EXAMPLE, Settings
from gatepipe.pipeline.paths import AYP_COMPARISON, INDEX, STUDY, bookkeeping
from gatepipe.pipeline.plan import Plan
from gatepipe.pipeline.recipes import recorded_key
from gatepipe.pipeline.stored import read_json
from gatepipe.pipeline.terminal import error_line

_WIDTH = 100


def results(settings: Settings, targets: Collection[str] = ()) -> list[str]:
    """What a finished run found, and where it is. Raises InputError if a summary is damaged."""
    outdir = settings.outdir
    lines: list[str] = []
    if not targets or {"all", "calibration"} & set(targets):
        for name in settings.datasets:
            lines += _analysis(settings, name)
            if "calibration" in targets:
                lines += [f"  {line}" for line in _simulation("Calibration", outdir / name / "calibration")]
        if settings.ayp_followup:
            lines.append(f"Comparison with the paper: {outdir / AYP_COMPARISON}")
    if STUDY in targets:
        lines += _simulation("Study", outdir / STUDY)
    if lines and recorded_key(outdir, outdir / INDEX):
        lines.append(f"Index: {outdir / INDEX}")
    return lines


def after_success(plan: Plan, targets: Collection[str]) -> list[str]:
    reached = [target for target in targets or ["all"] if plan.has_reached(target)]
    if not reached:
        return []
    return results(plan.settings, reached) + [
        f"Note: {folder} is out of date, so the report leaves it out. The target `calibration` renews it."
        for folder in plan.outdated_calibrations()
    ]


def failures(outdir: Path, parts: Iterable[str]) -> list[str]:
    """The messages that failed jobs left in these parts of the output folder, each once."""
    notes = (note for part in sorted(parts) for note in sorted(bookkeeping(outdir, part).glob("errors/*")))
    messages = dict.fromkeys(note.read_text(encoding="utf-8", errors="replace") for note in notes)
    return [error_line(message) for message in messages if message]


def show(lines: list[str]) -> None:
    """On standard output, which Snakemake leaves free in a real run."""
    if lines:
        print(*lines, sep="\n", flush=True)


def _analysis(settings: Settings, name: str) -> Iterator[str]:
    folder = settings.outdir / name
    summary = read_json(folder / "summary.json")
    found = summary["rejections"]
    groups = {method: summary[method]["groups"] for method in ("gate1", "gate2")}
    simulated = " (simulated data)" if settings.datasets[name].source == EXAMPLE else ""
    grave = [warning for warning in summary["warnings"] if warning["code"] in INVALIDATING]
    if grave:
        yield f"{name}: {NOT_VALID}"
        yield from _warnings(grave)
    yield (
        f"{name}{simulated}: {summary['hypotheses']:,} hypotheses in {summary['groups']:,} groups, "
        f"at alpha {summary['alpha']}"
    )
    against = " (not valid)" if grave else f" (BH makes {found['bh']:,})"
    yield f"  GATE 1: {found['gate1']:,} discoveries in {groups['gate1']:,} groups{against}"
    against = " (not valid)" if grave else ""
    yield f"  GATE 2: {found['gate2']:,} discoveries in {groups['gate2']:,} selected groups{against}"
    if not grave:
        yield from _wrapped([summary["dependence"]["message"], *summary["notes"]])
        yield "  The chains converged." if summary["converged"] else "  The chains did NOT converge."
    yield from _warnings([warning for warning in summary["warnings"] if warning not in grave])
    yield f"  Report: {folder / 'report.html'}"


def _warnings(warnings: list[dict[str, str]]) -> Iterator[str]:
    return _wrapped([f"Warning [{warning['code']}]: {warning['message']}" for warning in warnings])


def _wrapped(texts: list[str]) -> Iterator[str]:
    for text in texts:
        yield from textwrap.wrap(
            f"  {text}", _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
        )


def _simulation(title: str, folder: Path) -> Iterator[str]:
    table = folder / "summary.tsv"
    yield f"{title}: {table}"
    with table.open(encoding="utf-8", newline="") as file:
        failed = sum(row["failed"] != "0" for row in csv.DictReader(file, delimiter="\t"))
    if failed:
        yield f"  Warning: fits failed in {failed:,} of its rows. The column `failed` counts them."
