"""The few lines that a run ends with."""

import csv
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from gatepipe.config.paths import AYP_COMPARISON, FINDINGS, HIDDEN, INDEX, STUDY
from gatepipe.config.settings import EXAMPLE, Settings
from gatepipe.pipeline.terminal import error_line, printable


def results(settings: Settings, outdir: Path, targets: Collection[str]) -> list[str]:
    """What the targets found, and where it is. Options such as --until end a run short of them."""
    lines: list[str] = []
    reporting = bool({"all", "calibration"} & set(targets))
    for name in settings.datasets:
        if not reporting and "tables" in targets and _is_newest(outdir / name / "summary.json"):
            lines += [*_analysis(settings, outdir / name), f"Table: {outdir / name / 'hypotheses.tsv'}"]
        elif reporting and _is_newest(outdir / name / "report.html"):
            lines += [*_analysis(settings, outdir / name), f"Report: {outdir / name / 'report.html'}"]
            if "calibration" in targets:
                lines += _simulation("Calibration", outdir / name / "calibration")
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
        print(printable("\n".join(lines)), flush=True)


def _is_newest(result: Path) -> bool:
    earlier = [*result.parent.glob("work/*.*"), *result.parent.glob("summary.*")]
    return result.exists() and all(file.stat().st_mtime <= result.stat().st_mtime for file in earlier)


def _notes(folders: Iterable[Path], kind: str) -> list[str]:
    notes = sorted(note for folder in folders for note in folder.glob(f"{HIDDEN}/{kind}/*"))
    return list(filter(None, dict.fromkeys(note.read_text("utf-8", "replace") for note in notes)))


def _analysis(settings: Settings, folder: Path) -> list[str]:
    simulated = " (simulated data)" if settings.datasets[folder.name].source == EXAMPLE else ""
    return f"{folder.name}{simulated}: {(folder / FINDINGS).read_text('utf-8')}".splitlines()


def _simulation(title: str, folder: Path) -> Iterator[str]:
    table = folder / "summary.tsv"
    yield f"{title}: {table}"
    with table.open(encoding="utf-8", newline="") as file:
        failed = sum(row["failed"] != "0" for row in csv.DictReader(file, delimiter="\t"))
    if failed:
        yield f"  Warning: fits failed in {failed:,} of its rows. The column `failed` counts them."
