"""Match the column names that a user gave with those in a file."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from gatepipe.ingest.columns import Columns, option
from gatepipe.ingest.files.table import listed, shown
from gatepipe.model.messages import InputError

# How far down a sheet or a text file the header may be.
HEADER_SEARCH_ROWS = 1000

# A leading minus stays: "-log10p" is not "log10p". A leading # is how many tools mark a header.
_IGNORED = re.compile(r"^[#\s]+|[\s_.\ufeff\u200b]|(?<=\w)-")
_NUMBER = re.compile(r"\s*[-+\u2212]?[.,]?\d[\d.,]*(e[-+\u2212]?\d+)?\s*", re.IGNORECASE)


def fold(name: str) -> str:
    """A name without the differences that retyping it, or R's `make.names`, brings in."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", name).casefold())


def looks_numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def names_found(cells: Sequence[str], columns: Columns) -> int:
    return sum(map(set(map(fold, cells)).__contains__, map(fold, columns.wanted)))


def is_header(cells: Sequence[str], columns: Columns) -> bool:
    return names_found(cells, columns) == len(columns.wanted)


def likeliest_header(rows: Sequence[Sequence[str]], columns: Columns) -> Sequence[str]:
    """The row to show the user when none holds all the wanted names."""
    filled = [(row, sum(bool(cell.strip()) for cell in row)) for row in rows]
    widths = Counter(width for _, width in filled if width)
    if not widths:
        return []
    usual = widths.most_common(1)[0][0]
    # Titles are narrower than the table, and a header above row names is one cell short.
    wide = [row for row, width in filled if width >= min(usual, max(usual - 1, 2))]
    return max(wide, key=lambda row: names_found(row, columns))


def find_columns(header: Sequence[str], columns: Columns) -> dict[str, int]:
    """The position of each wanted column. An exact match wins over a loose one."""
    positions = {}
    for name, role in columns.wanted.items():
        matches = [i for i, cell in enumerate(header) if cell.strip() == name.strip()]
        matches = matches or [i for i, cell in enumerate(header) if cell.strip() and fold(cell) == fold(name)]
        if not matches:
            raise missing_column(header, columns)
        if len(matches) > 1:
            found = " and ".join(f"{shown(header[i])} (column {i + 1})" for i in matches[:5])
            raise InputError(
                f"More than one column matches {name!r}: {found}. Give them distinct names in the file, "
                f"and set {option(role)} to the exact one."
            )
        positions[name] = matches[0]
    return positions


def missing_column(header: Sequence[str], columns: Columns) -> InputError:
    found = {fold(cell): cell.strip() for cell in header if cell.strip()}
    sentences = []
    for name, role in columns.wanted.items():
        if fold(name) in found:
            continue
        nearest = _nearest(fold(name), list(found))
        suggestion = f" Did you mean {shown(found[nearest])}?" if nearest else ""
        sentences.append(f"There is no column {name!r}.{suggestion} Set {option(role)} to the right name.")
        if role == "z" and columns.z is None:
            sentences.append("For another statistic, set `t` and `df`, `estimate` and `se`, or `p`.")
    sentences.append(f"The columns found are {listed([cell.strip() for cell in header if cell.strip()])}.")
    if any(map(looks_numeric, header)):
        sentences.append("If that is a row of data, add a header above it that names the columns.")
    return InputError(" ".join(sentences))


def _nearest(name: str, names: list[str]) -> str | None:
    close = difflib.get_close_matches(name, names, n=1)
    # Short names such as "z" are too unlike "zscore" for difflib.
    close = close or sorted((other for other in names if other.startswith(name)), key=len)
    return close[0] if close else None
