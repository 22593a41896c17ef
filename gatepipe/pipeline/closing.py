"""The few lines that a run ends with."""

import csv
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path

from gatepipe.config.paths import AYP_COMPARISON, FINDINGS, HIDDEN, INDEX, STUDY
from gatepipe.config.settings import EXAMPLE, Settings
from gatepipe.pipeline.terminal import error_line, printable


def results(
    settings: Settings,
    outdir: Path,
    targets: Collection[str],
    is_current: Callable[[Path], bool] = Path.exists,
) -> list[str]:
    """What the targets found, and where it is. A failure, or an option such as --until, ends a run short."""
    lines: list[str] = []
    reporting = bool({"all", "calibration"} & set(targets))
    for folder in (outdir / name for name in settings.datasets):
        if reporting and is_current(folder / "report.html"):
            lines += [*_analysis(settings, folder), f"Report: {folder / 'report.html'}"]
            if "calibration" in targets:
                lines += _simulation("Calibration", folder / "calibration")
            lines += _notes([folder], "remarks")
            continue
        if (reporting or "tables" in targets) and is_current(folder / FINDINGS):
            lines += [*_analysis(settings, folder), f"Table: {folder / 'hypotheses.tsv'}"]
        if stale := _older_than_the_tables(folder):
            lines.append(f"Out of date in {folder}: {', '.join(stale)}. The default target renews them.")
    if reporting and settings.ayp_followup and is_current(outdir / AYP_COMPARISON):
        lines.append(f"Comparison with the paper: {outdir / AYP_COMPARISON}")
    if STUDY in targets and is_current(outdir / STUDY / "summary.tsv"):
        lines += _simulation("Study", outdir / STUDY)
    if (reporting or STUDY in targets) and is_current(outdir / INDEX):
        lines.append(f"Index: {outdir / INDEX}")
    elif any(0 < _date(outdir / INDEX) < _date(outdir / name / "summary.json") for name in settings.datasets):
        lines.append(f"Out of date in {outdir}: {INDEX}.")
    return lines[1:] if lines[:1] == [""] else lines


def failures(folders: Iterable[Path]) -> list[str]:
    """The messages that failed jobs left, each once."""
    return [error_line(message) for message in _notes(folders, "errors")]


def show(lines: list[str]) -> None:
    """On standard output, which Snakemake leaves free in a real run."""
    if lines:
        print(printable("\n".join(lines)), flush=True)


def _older_than_the_tables(folder: Path) -> list[str]:
    tables, decisions = _date(folder / "summary.json"), _date(folder / "work" / "gate1.npz")
    stale = [name for name in ("report.html", "results.xlsx") if 0 < _date(folder / name) < tables]
    # The figures are drawn beside the tables, from the same decisions.
    if 0 < max(map(_date, folder.glob("figures/*")), default=0) < decisions <= tables:
        stale.append("figures")
    return stale


def _date(file: Path) -> int:
    return file.stat().st_mtime_ns if file.exists() else 0


def _notes(folders: Iterable[Path], kind: str) -> list[str]:
    notes = sorted(note for folder in folders for note in folder.glob(f"{HIDDEN}/{kind}/*"))
    return list(filter(None, dict.fromkeys(note.read_text("utf-8", "replace") for note in notes)))


def _analysis(settings: Settings, folder: Path) -> list[str]:
    simulated = " (simulated data)" if settings.datasets[folder.name].source == EXAMPLE else ""
    return f"\n{folder.name}{simulated}: {(folder / FINDINGS).read_text('utf-8')}".splitlines()


def _simulation(title: str, folder: Path) -> Iterator[str]:
    table = folder / "summary.tsv"
    yield f"{title}: {table}"
    with table.open(encoding="utf-8", newline="") as file:
        failed = sum(row["failed"] != "0" for row in csv.DictReader(file, delimiter="\t"))
    if failed:
        yield f"  Warning: fits failed in {failed:,} of its rows. The column `failed` counts them."
