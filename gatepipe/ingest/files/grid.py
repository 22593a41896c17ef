"""Read a file that may have no header, such as a BED file or a map, as rows of text."""

import csv
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import pandas as pd
import pyarrow as pa

from gatepipe.ingest.columns import WHITESPACE, Columns, FileOptions
from gatepipe.ingest.files.encoding import guess_code_page, marked_encoding
from gatepipe.ingest.files.formats import Format, detect_format
from gatepipe.ingest.files.text import open_text
from gatepipe.ingest.files.text_layout import DELIMITERS, is_blank, split_records
from gatepipe.ingest.labels import as_text
from gatepipe.model.messages import InputError

_SAMPLE_LINES = 500
_CHUNK_ROWS = 200_000


def read_grid(path: Path) -> Iterator[pd.DataFrame]:
    """Blocks of rows, indexed by line. Columns are numbered, and an empty cell is ""."""
    kind = detect_format(path)
    for block in _text_blocks(path) if kind is Format.TEXT else [_whole(path, kind)]:
        cells = {
            place: as_text(pa.chunked_array([pa.array(block[place], pa.string())]), "") for place in block
        }
        frame = pd.DataFrame({place: pd.array(text.fill_null(""), "str") for place, text in cells.items()})
        frame.index = block.index + 1
        yield frame[(frame != "").any(axis=1)]


def _text_blocks(path: Path) -> Iterator[pd.DataFrame]:
    encoding = marked_encoding(path, None) or _unmarked_encoding(path)
    with path.open("rb") as raw, open_text(raw, encoding) as stream:
        lines = list(islice(stream, _SAMPLE_LINES))
    # Remarks at the top can be of any shape.
    skipped = next(
        (place for place, line in enumerate(lines) if not line.startswith(("#", "track ", "browser "))), 0
    )
    delimiter, width = _delimiter(lines[skipped:])
    if skipped and len(next(split_records([lines[skipped - 1]], delimiter))) == width:
        skipped -= 1  # It may be the header.
    with path.open("rb") as raw, open_text(raw, encoding) as stream:
        list(islice(stream, skipped))
        separator = r"\s+" if delimiter == WHITESPACE else delimiter
        try:
            for block in pd.read_csv(
                stream,
                sep=separator,
                names=range(width + 1),
                dtype=str,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                chunksize=_CHUNK_ROWS,
            ):
                yield block.set_axis(block.index + skipped)
        except (pd.errors.ParserError, UnicodeError) as error:
            raise InputError(
                f"The rows cannot be read as one table ({str(error).strip()}). Give each row the same fields."
            ) from error


def _unmarked_encoding(path: Path) -> str:
    try:
        with path.open("rb") as raw, open_text(raw, "utf-8") as stream:
            while stream.read(1 << 22):
                pass
    except UnicodeError:
        return guess_code_page(path, ())
    return "utf-8"


def _delimiter(lines: list[str]) -> tuple[str, int]:
    """The first that splits most lines, and the most fields that it gives."""
    for delimiter in DELIMITERS:
        try:
            widths = Counter(len(row) for row in split_records(lines, delimiter) if not is_blank(row))
        except csv.Error:
            continue
        if widths[1] < widths.total() / 2:
            return delimiter, max(widths)
    raise InputError("The file has one column or none. Put tabs or commas between its fields.")


def _whole(path: Path, kind: Format) -> pd.DataFrame:
    if kind is Format.WORKBOOK:
        from gatepipe.ingest.files.workbook import first_sheet

        return pd.DataFrame(first_sheet(path), dtype="str")
    from gatepipe.ingest.files.tables import read_table

    table = read_table(path, lambda names: Columns(group=names[0], z=names[0], keep=names), FileOptions())
    columns = table.columns | ({} if table.row_names is None else {"": table.row_names})
    return pd.DataFrame(
        {
            place: [name, *as_text(cells, name).to_pylist()]
            for place, (name, cells) in enumerate(columns.items())
        },
        dtype="str",
    )
