"""Tab-separated tables that keep every label and every bit of every number."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gatepipe.store.versions import reading

_ROWS_AT_ONCE = 100_000


def write_tsv(path: Path, frame: pd.DataFrame) -> None:
    """Booleans are 0 and 1, and a missing value is an empty cell.

    pandas takes minutes over ten million rows, and pyarrow's own writer quotes all text or none.
    """
    with path.open("wb") as file:
        file.write("\t".join(_as_text(pa.array(list(frame.columns))).to_pylist()).encode() + b"\n")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            rows = frame.iloc[start : start + _ROWS_AT_ONCE]
            cells = [_as_text(pa.array(rows[name], from_pandas=True)) for name in rows]
            lines = pc.binary_join_element_wise(*cells, "\t", null_handling="replace")
            file.writelines([joined(lines, "\n"), b"\n"])


def joined(texts: pa.Array, separator: str) -> memoryview:
    """As UTF-8, with no Python string made on the way."""
    texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    as_one_list = pa.LargeListArray.from_arrays([0, len(texts)], texts)
    return memoryview(pc.binary_join(as_one_list, pa.scalar(separator, texts.type))[0].as_buffer())


def read_tsv(path: Path) -> pd.DataFrame:
    """One of our own tables of figures, with no users' labels in it."""
    with reading(path), path.open("rb") as file:
        file.seek(-1, 2)
        if file.read() != b"\n":
            raise ValueError("its last line is unfinished")
        file.seek(0)
        return pd.read_csv(file, sep="\t")


def _as_text(values: pa.Array) -> pa.Array:
    if pa.types.is_boolean(values.type):
        values = values.cast(pa.int8())
    text = values.cast(pa.string())
    if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
        return text
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, r'["\t\r\n]'), quoted, text)
