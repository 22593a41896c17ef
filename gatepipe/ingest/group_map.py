"""Groups from a table of ids and groups."""

from pathlib import Path

import numpy as np
import pandas as pd

from gatepipe.ingest.columns import option
from gatepipe.ingest.files.grid import read_grid
from gatepipe.ingest.files.header import fold
from gatepipe.ingest.files.table import listed
from gatepipe.ingest.membership import Membership
from gatepipe.model.messages import InputError

_NO_GROUP = ("", "NA", "#N/A", "NaN", "nan", ".", "-")


def in_map(ids: pd.Series, path: Path, column: str | None) -> Membership:
    """An id in several groups goes to the one with the fewest ids in the map; among equals, by name."""
    pairs = _pairs(pd.concat(read_grid(path)), ids, column)
    pairs = pairs[(pairs["id"] != "") & ~pairs["group"].isin(_NO_GROUP)].drop_duplicates()
    if not len(pairs):
        raise InputError("No row has both an id and a group. Check that the map was saved completely.")
    codes, labels = pd.factorize(pairs["group"], sort=True)
    order = np.lexsort((codes, np.bincount(codes)[codes]))
    mapped = pairs["id"].iloc[order]
    first, several = ~mapped.duplicated().to_numpy(), mapped.duplicated(keep=False).to_numpy()
    places = pd.Index(mapped[first]).get_indexer(ids)
    advice = (
        f"Its ids are like {listed(list(pairs['id'][-3:]))}, and the table's like {listed(list(ids[:3]))}. "
        f"Spell them alike, versions and letter case included, or name the table's ids with {option('id')}."
    )
    return Membership(
        np.append(codes[order][first], -1)[places],
        list(labels),
        np.append(several[first], False)[places],
        advice,
    )


def _pairs(rows: pd.DataFrame, ids: pd.Series, column: str | None) -> pd.DataFrame:
    rows = rows[(rows != "").sum(axis=1).gt(1).cummax()]  # below any titles
    rows = rows.loc[:, (rows != "").any()]
    if len(rows.columns) < 2:
        raise InputError("A map needs a column of ids and a column of groups. Add the one that is missing.")
    header, body = rows.iloc[0], rows.iloc[1:]
    if header.iloc[-1] == "" and len(body) and body.iloc[:, 0].is_unique and (body.iloc[:, -1] != "").all():
        header = header.shift(fill_value="")  # R's write.table has no name for its row names.
    names = header.map(fold)
    if len(names) > 2 and names.iloc[0] == "" and body.iloc[:, 0].str.isdecimal().all():
        names = names.iloc[1:]  # row numbers

    groups = list(names.index[names == fold(column or "group")])
    if column and not groups:
        raise InputError(
            f"There is no column {column!r}. Set {option('group')} to one of {listed(list(header))}."
        )
    others = [place for place in names.index if place not in groups]
    id_place = max(others, key=lambda place: (ids.isin(rows[place]).sum(), names[place] == "id"))
    has_header = bool(groups) or not ids.isin([rows[id_place].iloc[0]]).any()
    groups = groups or [place for place in others if place != id_place]
    if len(groups) > 1:
        raise InputError(
            f"The groups could be in {listed(list(header[groups]))}. Name their column with "
            f"{option('group')}, or keep only the ids and the groups."
        )
    # A first row that matches no id may be data all the same, and counts toward its group's size.
    is_label = has_header and not body[groups[0]].eq(rows[groups[0]].iloc[0]).any()
    return (body if is_label else rows)[[id_place, groups[0]]].set_axis(["id", "group"], axis=1)
