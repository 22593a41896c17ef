"""Read grouped z-scores from a file as its user saved it."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from gatepipe.ingest.columns import Columns, FileOptions, option
from gatepipe.ingest.dataset import Dataset, check_controls
from gatepipe.ingest.files.formats import Format, detect_format
from gatepipe.ingest.files.table import Table, listed, shown
from gatepipe.ingest.files.text import read_text
from gatepipe.ingest.labels import control_marks, group_labels, id_labels, lookalike_pair, repeated_ids
from gatepipe.ingest.z_scores import z_scores
from gatepipe.model.messages import InputError, Notice


def read(
    path: str | os.PathLike[str],
    *,
    group: str | Sequence[str] | None = None,
    id: str | Sequence[str] | None = None,
    z: str | None = None,
    t: str | None = None,
    df: str | float | None = None,
    estimate: str | None = None,
    se: str | None = None,
    p: str | None = None,
    neg_log10_p: str | None = None,
    sign: str | None = None,
    control: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    r_object: str | None = None,
) -> Dataset:
    """Read a text table, a workbook, or a Parquet, RData or RDS file.

    `group` and `id` each name a column or several. The statistic is one of: `z`; `t` with `df`
    (a column or a number); `estimate` with `se`, and `df` if it applies; or a two-sided `p` or
    `neg_log10_p`, with `sign` if the direction is known. By default the columns are "group" and
    "z". `control` names a column that marks the rows known to be null, with 1 or TRUE. The other
    options settle what a file leaves ambiguous.

    Raises InputError, with the cause and the fix, for anything that the user can put right.
    """
    columns = Columns(group, id, z, t, df, estimate, se, p, neg_log10_p, sign, control)
    options = FileOptions(sheet, encoding, delimiter, decimal, r_object)
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"`path` must be a file's path, not a {type(path).__name__}. "
            "Give data that is already in memory straight to gatepipe.analyze."
        )
    try:
        table = _read_table(Path(os.path.expanduser(path)), columns, options)  # noqa: PTH111 (never raises)
        return _interpret(table, columns, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error.__cause__
    except OSError as error:
        raise InputError(
            f"{path}: The file cannot be read ({error.strerror or error}). Check its path and permissions."
        ) from error


def _read_table(path: Path, columns: Columns, options: FileOptions) -> Table:
    # Each binary format needs a library that is slow to import.
    match detect_format(path):
        case Format.WORKBOOK:
            from gatepipe.ingest.files.workbook import read_workbook

            return read_workbook(path, columns, options)
        case Format.PARQUET:
            from gatepipe.ingest.files.parquet import read_parquet

            return read_parquet(path, columns)
        case Format.R:
            from gatepipe.ingest.files.r_file import read_r_file

            return read_r_file(path, columns, options)
        case Format.TEXT:
            return read_text(path, columns, options)


def _interpret(table: Table, columns: Columns, options: FileOptions) -> Dataset:
    if not len(table):
        raise InputError("The table has a header but no rows. Check that it was saved completely.")
    z, notices = z_scores(table, columns, options.decimal)
    groups = group_labels(table, columns)
    controls = None if columns.control is None else control_marks(table, columns.control)
    notices += _missing_group_notices(table, columns, groups, z, controls) + _lookalike_notices(groups)
    ids = id_labels(table, columns)
    if ids is None:
        ids = pa.array(np.arange(1, len(table) + 1)).cast(pa.large_string())
    else:
        notices += _duplicate_id_notices(table, ids, groups)
    dataset = Dataset(
        ids=pd.Series(ids, dtype="str", name="id"),
        groups=pd.Series(groups, dtype="str", name="group"),
        z=z,
        signed=columns.signed,
        warnings=(*table.notices, *notices),
        controls=controls,
    )
    check_controls(dataset)
    return dataset


def _missing_group_notices(
    table: Table, columns: Columns, groups: pa.ChunkedArray, z: np.ndarray, controls: np.ndarray | None
) -> list[Notice]:
    missing, names = groups.is_null().to_numpy(), listed(list(columns.group_names))
    missing = missing if controls is None else missing & ~controls
    if not missing.any():
        return []
    if (missing | np.isnan(z)).all():
        raise InputError(f"No row has both a statistic and a group in {names}. Check {option('group')}.")
    message = (
        f"No group in {table.count_rows(missing)}. These rows stay in the output with empty scores. "
        f"To test them, fill in {names} on every row."
    )
    return [Notice("missing_group", message)]


def _lookalike_notices(groups: pa.ChunkedArray) -> list[Notice]:
    if not (pair := lookalike_pair(groups)):
        return []
    message = (
        f"The labels {pair[0]!a} and {pair[1]!a} look the same but are two groups. "
        "If they are one, spell them alike."
    )
    return [Notice("lookalike_groups", message)]


def _duplicate_id_notices(table: Table, ids: pa.ChunkedArray, groups: pa.ChunkedArray) -> list[Notice]:
    repeated = repeated_ids(ids, groups)
    if not repeated.any():
        return []
    first = int(repeated.argmax())
    message = (
        f"An id repeats within its group in {table.count_rows(repeated)}: {shown(ids[first].as_py())} in "
        f"{shown(groups[first].as_py())}. Unless their statistics are equal too, such rows count as separate "
        f"tests. Remove the copies, or set {option('id')} to columns that tell the rows apart."
    )
    return [Notice("duplicate_ids", message)]
