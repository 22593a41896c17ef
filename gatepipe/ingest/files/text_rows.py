"""Split the body of a text table into columns, a block of lines at a time.

pyarrow parses a block in which every line is one regular row. Any other block (empty rows,
comments, line breaks inside quotes, mistakes) goes to the csv module, which is ten times slower
but knows on which line it is.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gatepipe.ingest.columns import WHITESPACE, option
from gatepipe.ingest.files import limits
from gatepipe.ingest.files.header import looks_numeric
from gatepipe.ingest.files.table import shown
from gatepipe.ingest.files.text_layout import Layout, is_blank, is_comment, split_records
from gatepipe.ingest.number_columns import MISSING_WORDS
from gatepipe.model.messages import InputError

BLOCK_LENGTH = 2_000_000


@dataclass(frozen=True)
class Block:
    """Fields by their position in the row, and the line on which each row begins."""

    fields: dict[int, pa.Array]
    lines: np.ndarray
    next_line: int
    # Lines that start with # but hold a full row: "#1" can be a label.
    hash_lines: tuple[int, ...] = ()


def read_lines(stream: IO[str]) -> str:
    """The next block of whole lines."""
    text = stream.read(BLOCK_LENGTH)
    rest = stream.readline(limits.MAX_LINE_LENGTH)
    if len(rest) == limits.MAX_LINE_LENGTH:
        raise InputError(
            f"A line is longer than {limits.MAX_LINE_LENGTH:,} characters, which is the limit. "
            "Save the table with one hypothesis on each line."
        )
    text += rest
    return text if not text or text.endswith("\n") else text + "\n"


def read_blocks(text: str, stream: IO[str], layout: Layout) -> Iterator[Block]:
    """Parse `text`, which follows the header, and then the rest of the stream."""
    positions = sorted({*layout.positions.values(), *([0] if layout.row_names else [])})
    line = layout.lines_to_skip + 1
    while text := text or read_lines(stream):
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(f"Line {line} holds zero bytes, so the file is damaged. Copy or save it again.")
        block = _parse_regular(text, line, layout, positions)
        block = block or _parse_irregular(text, stream, line, layout, positions)
        yield block
        text, line = "", block.next_line


def _parse_regular(text: str, line: int, layout: Layout, positions: list[int]) -> Block | None:
    """Parse with pyarrow, or give None wherever it might differ from `_parse_irregular`."""
    if text.startswith("#") or "\n#" in text:
        return None
    quotes = text.count('"')
    if layout.delimiter == WHITESPACE:
        squeezed = _squeeze(text)
        if quotes and squeezed != text:
            return None
        text = squeezed
    elif quotes and ' "' in text and re.search(rf'[\n{re.escape(layout.delimiter)}] +"', "\n" + text):
        return None
    last_line = text[text.rfind("\n", 0, -1) + 1 :]
    if quotes and not _closes_its_quotes([last_line], layout.delimiter):
        return None
    width = len(next(split_records([last_line], layout.delimiter))) if len(last_line) < 100_000 else 0
    width = max(width, layout.fewest_fields) if width else layout.most_fields
    names = [str(position) for position in range(width)]
    surplus = names[layout.most_fields :]
    wanted = [str(position) for position in positions]
    data = text.encode()
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted + surplus, column_types=dict.fromkeys(wanted + surplus, pa.string())
            ),
        )
    except pa.ArrowInvalid:
        return None
    count = text.count("\n")
    if table.num_rows != count or any(_is_filled(table[name]).any() for name in surplus):
        return None
    filled = np.zeros(count, dtype=bool)
    for name in wanted:
        filled |= _is_filled(table[name])
        if filled.all():
            fields = {position: table[str(position)].combine_chunks() for position in positions}
            return Block(fields, np.arange(line, line + count, dtype=np.uint32), line + count)
    return None


def _parse_irregular(text: str, stream: IO[str], line: int, layout: Layout, positions: list[int]) -> Block:
    end = line + text.count("\n")
    record: list[str] = []

    def remembered_lines() -> Iterator[str]:
        # A quoted field may run on past the end of the block.
        for each in chain(io.StringIO(text), iter(stream.readline, "")):
            record.append(each)
            # A quote in a comment opens nothing.
            is_remark = len(record) == 1 and each.startswith("#") and each.count('"') % 2
            yield each.replace('"', "'") if is_remark else each

    records = split_records(remembered_lines(), layout.delimiter)
    values: dict[int, list[str]] = {position: [] for position in positions}
    lines, hash_lines = [], []
    while line < end:
        try:
            fields = next(records)
        except csv.Error as error:
            raise _unclosed_quote(line, record[0]) from error
        spans_lines = len(record) > 1 or (bool(fields) and fields[-1].endswith("\n"))
        if spans_lines and not _closes_its_quotes(record, layout.delimiter):
            raise _unclosed_quote(line, record[0])
        if not is_blank(fields):
            marked = record[0].startswith("#")
            if layout.fits(fields) and (not marked or _is_row(record[0], fields, layout)):
                lines.append(line)
                hash_lines += [line] * marked
                for position, column in values.items():
                    column.append(fields[position])
            elif not is_comment(fields):
                raise _ragged_row(line, record[0], len(fields), layout)
        line += len(record)
        record.clear()
    arrays = {position: pa.array(column, pa.string()) for position, column in values.items()}
    return Block(arrays, np.array(lines, dtype=np.uint32), line, tuple(hash_lines))


def _is_row(text: str, fields: list[str], layout: Layout) -> bool:
    """Whether a line that starts with # and is as wide as the table holds data, not a remark."""
    cell = fields[layout.statistic_position].strip().lower()
    if not cell:
        return not re.match(r"#+(\s|$)", text)  # A spreadsheet pads remarks with delimiters.
    return looks_numeric(cell) or cell in ("inf", "-inf", *MISSING_WORDS)


def _squeeze(text: str) -> str:
    """Leave single spaces between fields, and none at the ends of lines."""
    text = text.replace("\t", " ")
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace("\n ", "\n").replace(" \n", "\n").removeprefix(" ")


def _is_filled(column: pa.ChunkedArray) -> np.ndarray:
    return pc.not_equal(pc.utf8_trim_whitespace(column), "").to_numpy()


def _closes_its_quotes(lines: list[str], delimiter: str) -> bool:
    try:
        list(split_records(lines, delimiter, strict=True))
    except csv.Error:
        return False
    return True


def _unclosed_quote(line: int, text: str) -> InputError:
    return InputError(
        f"Line {line} opens a quote that is not closed, or has a field of over {csv.field_size_limit():,} "
        f"characters: {shown(text.rstrip())}. Close or remove the quote."
    )


def _ragged_row(line: int, text: str, count: int, layout: Layout) -> InputError:
    if count > layout.most_fields:
        expected, fix = layout.most_fields, "Put quotes around any value that contains the delimiter"
    else:
        expected = layout.fewest_fields
        fix = "Complete the row (NA for a missing number), or start the line with # if it is a note"
    delimiter = "whitespace" if layout.delimiter == WHITESPACE else repr(layout.delimiter)
    return InputError(
        f"Line {line} has {count} field{'s' * (count != 1)} where {expected} are expected: "
        f"{shown(text.rstrip())}. {fix}. If the delimiter is not {delimiter}, set {option('delimiter')}."
    )
