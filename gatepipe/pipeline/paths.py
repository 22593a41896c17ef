"""Where the workflow's own files are, and the names that it takes in an output folder."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

STUDY = "study"
AYP_COMPARISON = "ayp_comparison"
INDEX = "index.html"
DOWNLOADS = "downloads"
RESERVED_NAMES = (STUDY, AYP_COMPARISON, INDEX, DOWNLOADS)
# Each is one job's whole output, with no room in it for anything else.
SINGLE_OUTPUTS = (INDEX, AYP_COMPARISON)
RESULT_FILES = ("hypotheses.tsv", "groups.tsv", "summary.json", "results.xlsx", "report.html")

_BOOKKEEPING = ".gatepipe"


def bundle_root() -> Path:
    """The folder with the Snakefile and all that it needs: a wheel's copy, or the checkout."""
    bundled = PACKAGE / "_bundle"
    return bundled if (bundled / "Snakefile").is_file() else PACKAGE.parent


def part_of(outdir: Path, file: Path) -> str:
    """The dataset, or other entry of the output folder, that a file belongs to."""
    return file.relative_to(outdir).parts[0]


def bookkeeping(outdir: Path, part: str) -> Path:
    """The hidden folder for a part's recipes, lock and errors. It moves with the results."""
    return outdir / _BOOKKEEPING if part in SINGLE_OUTPUTS else outdir / part / _BOOKKEEPING
