"""Read CSV, TSV and whitespace tables, compressed or not."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gatepipe.ingest.columns import FileOptions, option
from gatepipe.ingest.files import limits
from gatepipe.ingest.files.encoding import guess_code_page, marked_encoding, undecodable
from gatepipe.ingest.files.formats import unpacked
from gatepipe.ingest.files.header import HEADER_SEARCH_ROWS, Chooser
from gatepipe.ingest.files.table import Table, shown
from gatepipe.ingest.files.text_layout import SAMPLE_ROWS, find_layout
from gatepipe.ingest.files.text_rows import read_blocks, read_lines
from gatepipe.model.messages import InputError, Notice

_HEAD_LENGTH = 2_000_000


def read_text(path: Path, choose: Chooser, options: FileOptions, start_only: bool) -> Table:
    encoding = marked_encoding(path, options.encoding)
    try:
        return _read_as(path, encoding or "utf-8", choose, options, start_only)
    except UnicodeError as error:
        if encoding:
            raise undecodable(path, encoding) from error
    encoding = guess_code_page(path, choose(()).wanted)
    try:
        table = _read_as(path, encoding, choose, options, start_only)
    except UnicodeError as error:
        raise undecodable(path, encoding) from error
    return replace(table, notices=table.notices + _encoding_notices(table, encoding))


@contextmanager
def open_text(raw: IO[bytes], encoding: str) -> Iterator[IO[str]]:
    with unpacked(raw) as content, io.TextIOWrapper(content, encoding=encoding) as stream:
        yield stream


def _read_as(path: Path, encoding: str, choose: Chooser, options: FileOptions, start_only: bool) -> Table:
    with path.open("rb") as raw, open_text(raw, encoding) as stream:
        text = read_lines(stream).lstrip("\ufeff")
        while len(text) < _HEAD_LENGTH and (more := read_lines(stream)):
            text += more
        head = [line + "\n" for line in text.split("\n", HEADER_SEARCH_ROWS + SAMPLE_ROWS)[:-1]]
        layout = find_layout(head, choose, options)
        if not start_only and text.count("\n") * path.stat().st_size > limits.MAX_ROWS * raw.tell():
            _check_line_count(path, encoding, layout.lines_to_skip)
        blocks, rows = [], 0
        for block in read_blocks(text[sum(map(len, head[: layout.lines_to_skip])) :], stream, layout):
            blocks.append(block)
            limits.check_rows(rows := rows + len(block.lines))
            if start_only:
                break

    def column(position: int) -> pa.ChunkedArray:
        return pa.chunked_array([block.fields[position] for block in blocks], pa.string())

    lines = np.concatenate([np.empty(0, np.uint32), *(block.lines for block in blocks)])
    if layout.short_header and pc.count_distinct(column(0)).as_py() < rows:
        raise InputError(
            "The rows have one field more than the header, but the first field repeats, so it is not R's "
            "row names. Add the missing name to the header, or put quotes around values that contain the "
            "delimiter."
        )
    return Table(
        columns={name: column(position) for name, position in layout.positions.items()},
        chosen=layout.columns,
        header=layout.header,
        locate=lambda row: f"line {lines[row]}",
        row_names=column(0) if layout.row_names else None,
        expects_decimal_comma=layout.delimiter == ";",
        notices=_hash_notices([line for block in blocks for line in block.hash_lines], rows),
    )


def _hash_notices(lines: list[int], rows: int) -> tuple[Notice, ...]:
    if len(lines) in (0, rows):
        return ()
    message = (
        f"{len(lines):,} of {rows:,} rows start with # (the first on line {lines[0]}), and were read as data "
        "because they are complete. If they are meant to be left out, delete them."
    )
    return (Notice("commented_rows", message),)


def _check_line_count(path: Path, encoding: str, skipped: int) -> None:
    """Refuse a file whose start suggests too many rows by counting them, which takes no memory."""
    count = -skipped
    with path.open("rb") as raw, open_text(raw, encoding) as stream:
        while text := stream.read(_HEAD_LENGTH):
            limits.check_rows(count := count + text.count("\n"))


def _encoding_notices(table: Table, encoding: str) -> tuple[Notice, ...]:
    """A guess matters only if it shaped a value that we use."""
    for column in [*table.columns.values(), *([] if table.row_names is None else [table.row_names])]:
        row = pc.index(pc.string_is_ascii(column), False).as_py()
        if row >= 0:
            message = (
                f"The file is not UTF-8 and was read as {encoding}, which gives {shown(column[row].as_py())} "
                f"on {table.locate(row)}. If that is misspelt, set {option('encoding')}."
            )
            return (Notice("guessed_encoding", message),)
    return ()
