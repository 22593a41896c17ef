"""From a table's cells to a Dataset, with a record of how they were read."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gatepipe.ingest.across import check_across
from gatepipe.ingest.columns import FileOptions, option
from gatepipe.ingest.coordinates import effects, positions
from gatepipe.ingest.covariates import covariate_columns
from gatepipe.ingest.dataset import Dataset, check_controls
from gatepipe.ingest.files.table import Table, listed
from gatepipe.ingest.grouping import Grouping, find_groups
from gatepipe.ingest.identifiers import row_ids, told_apart
from gatepipe.ingest.kept import kept_columns
from gatepipe.ingest.labels import as_text, control_marks, is_in, join_labels
from gatepipe.ingest.number_columns import NumberColumns
from gatepipe.ingest.tools.recognition import FILE, Chosen
from gatepipe.ingest.wide import LEVEL, Z, from_wide
from gatepipe.ingest.z_scores import Statistics, z_scores
from gatepipe.model.messages import InputError


def interpret(
    table: Table, options: FileOptions, index: pd.Index | None, whole_start: Callable[[], Table | None]
) -> Dataset:
    """`whole_start` reads the first rows of every column, should a warning need them."""
    if not len(table):
        raise InputError("The table has a header but no rows. Check that it was saved completely.")
    table = from_wide(table, options.decimal) if table.chosen.wide else table
    columns = cast(Chosen, table.chosen)
    selected = _selected(table)
    blanked = _blanked(table, selected)
    statistics = z_scores(blanked, columns, options.decimal, selected)
    controls = None if columns.control is None else control_marks(table, columns.control)
    tested = ~np.isnan(statistics.z) if controls is None else ~np.isnan(statistics.z) & ~controls
    given_ids = row_ids(table, columns)
    if given_ids is None and columns.group_map is not None:
        raise InputError(f"A map gives the group of each id, but the table has none. Name {option('id')}.")
    if given_ids is None and columns.groups_are_ids and (columns.group or columns.across):
        raise InputError(f"The table has no ids or row names to be its groups. Name {option('group')}.")
    ids = as_text(pa.chunked_array([np.arange(1, len(table) + 1)]), "ids") if given_ids is None else given_ids
    across = as_text(table.columns[columns.across], columns.across) if columns.across else None
    grouping = find_groups(table, ids, tested, options.decimal)
    notices = [*table.notices, *statistics.notices, *grouping.notices]
    if given_ids is not None:
        rows = ids if columns.groups_are_ids else grouping.labels
        cells = rows if across is None else join_labels([rows, across])
        ids, repeats = told_apart(table, columns, ids, cells, tested & ~grouping.alone, whole_start)
        notices += repeats
    kept = kept_columns(table, options.decimal)
    dataset = Dataset(
        ids=pd.Series(ids, dtype="str", name="id"),
        groups=pd.Series(grouping.labels, dtype="str", name="group"),
        z=statistics.z,
        signed=statistics.signed,
        warnings=tuple(notices),
        controls=controls,
        unsigned_rows=statistics.unsigned_rows,
        kept=kept,
        index=index,
        reading=_reading(columns, statistics, grouping, selected),
        positions=positions(table, kept, options.decimal),
        effects=effects(blanked, kept, options.decimal),
        standard_errors=_standard_errors(blanked, options.decimal),
        covariates=covariate_columns(table, options.decimal),
        across=None if across is None else pd.Series(across, dtype="str", name="across"),
    )
    check_controls(dataset)
    selection = check_across(dataset, are_files=columns.adds_file and columns.across == FILE)
    return replace(dataset, warnings=(*dataset.warnings, *selection))


def _standard_errors(table: Table, decimal: str | None) -> pd.Series | None:
    """On the scale of the effects, which for a ratio is log2."""
    columns = table.chosen
    if not columns.se:
        return None
    values = NumberColumns(table, list(columns.number_names.values()), decimal).values(columns.se)
    return pd.Series(values / np.log(2) if columns.ratio else values, name="se")


def _selected(table: Table) -> np.ndarray:
    selected = np.ones(len(table), bool)
    for name, values in table.chosen.conditions.items():
        text = as_text(table.columns[name], name)
        selected &= is_in(text, values, loosely=True)
        if not selected.any():
            raise InputError(
                f"No row is left to test where {name!r} is {listed(list(values))}. That column holds "
                f"{listed(text.unique().fill_null('').to_pylist(), 10)}. Choose with {option('where')}."
            )
    return selected


def _blanked(table: Table, selected: np.ndarray) -> Table:
    """What an untested row holds for a statistic must not stop the run."""
    if selected.all():
        return table
    names = table.chosen.number_names.values()
    cells = {name: pc.if_else(pa.array(selected), table.columns[name], None) for name in names}
    return replace(table, columns=table.columns | cells)


def _reading(
    columns: Chosen, statistics: Statistics, grouping: Grouping, selected: np.ndarray
) -> dict[str, Any]:
    used: dict[str, Any] = {"id": columns.id, "group": list(columns.group_names), **statistics.columns}
    used |= {"chrom": columns.chrom, "pos": columns.pos}
    used |= {"covariate": list(columns.covariate_names), "across": columns.across}
    notes = []
    if columns.tool:
        named = [f"{role.replace('_', ' ')} {name!r}" for role, name in statistics.columns.items()]
        named += [f"group {listed(used['group'])}"] if used["group"] else []
        notes.append(f"Read as the output of {columns.tool}, with {', '.join(named)}.")
    if not selected.all():
        rules = " or ".join(
            f"{name!r} is not {listed(list(values))}" for name, values in columns.conditions.items()
        )
        notes.append(f"Rows left untested, as {rules}: {np.sum(~selected):,}.")
    return {
        "tool": columns.tool,
        "columns": {role: name for role, name in used.items() if name and name not in (Z, LEVEL)},
        "where": {name: list(values) for name, values in columns.conditions.items()},
        "left_out": int(np.sum(~selected)),
        **grouping.counts,
        "notes": [*notes, *filter(None, [grouping.note])],
    }
