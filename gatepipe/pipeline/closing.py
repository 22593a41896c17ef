"""The few lines that a run ends with."""

import csv
import gc
import textwrap
import threading
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from gatepipe.config.paths import AYP_COMPARISON, HIDDEN, INDEX, STUDY
from gatepipe.config.settings import EXAMPLE, Settings
from gatepipe.model.messages import INVALIDATING, NOT_VALID
from gatepipe.pipeline.terminal import error_line
from gatepipe.store.versions import read_json

_WIDTH = 100


def results(settings: Settings, outdir: Path, targets: Collection[str]) -> list[str]:
    """What the targets found, and where it is. Options such as --until end a run short of them."""
    lines: list[str] = []
    reporting = bool({"all", "calibration"} & set(targets))
    for name in settings.datasets:
        if not reporting and "tables" in targets and _is_newest(outdir / name / "summary.json"):
            lines += [*_analysis(settings, outdir / name), f"  Table: {outdir / name / 'hypotheses.tsv'}"]
        elif reporting and _is_newest(outdir / name / "report.html"):
            lines += [*_analysis(settings, outdir / name), f"  Report: {outdir / name / 'report.html'}"]
            if "calibration" in targets:
                lines += [f"  {line}" for line in _simulation("Calibration", outdir / name / "calibration")]
            lines += _notes([outdir / name], "remarks")
    if lines and reporting and settings.ayp_followup:
        lines.append(f"Comparison with the paper: {outdir / AYP_COMPARISON}")
    if STUDY in targets and _is_newest(outdir / STUDY / "summary.tsv"):
        lines += _simulation("Study", outdir / STUDY)
    if lines and set(targets) != {"tables"} and (outdir / INDEX).exists():
        lines.append(f"Index: {outdir / INDEX}")
    return lines


def failures(folders: Iterable[Path]) -> list[str]:
    """The messages that failed jobs left, each once."""
    return [error_line(message) for message in _notes(folders, "errors")]


def show(lines: list[str]) -> None:
    """On standard output, which Snakemake leaves free in a real run."""
    if lines:
        print(*lines, sep="\n", flush=True)


def hasten_exit() -> None:
    """Python would wait for the timers of Snakemake's rate limit, and search all imports for garbage."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
    gc.freeze()


def _is_newest(result: Path) -> bool:
    earlier = [*result.parent.glob("work/*.*"), *result.parent.glob("summary.*")]
    return result.exists() and all(file.stat().st_mtime <= result.stat().st_mtime for file in earlier)


def _notes(folders: Iterable[Path], kind: str) -> list[str]:
    notes = sorted(note for folder in folders for note in folder.glob(f"{HIDDEN}/{kind}/*"))
    return list(filter(None, dict.fromkeys(note.read_text("utf-8", "replace") for note in notes)))


def _analysis(settings: Settings, folder: Path) -> Iterator[str]:
    name, summary = folder.name, read_json(folder / "summary.json")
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
