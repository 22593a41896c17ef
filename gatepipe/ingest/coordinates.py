"""Each row's place on the genome and the size of its effect. Only figures use them, so nothing is refused."""

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from gatepipe.ingest.files.table import Table
from gatepipe.ingest.labels import as_text
from gatepipe.ingest.number_columns import NumberColumns
from gatepipe.ingest.regions import plain_names
from gatepipe.model.messages import InputError


def positions(table: Table, kept: pd.DataFrame, decimal: str | None) -> pd.DataFrame | None:
    """The columns `chrom` and `pos`, with each chromosome spelt in one way."""
    chrom, pos = table.chosen.chrom, table.chosen.pos
    if not (chrom and pos) or (bases := _numbers(table, kept, pos, decimal)) is None:
        return None
    given = as_text(table.columns[chrom], chrom).dictionary_encode().to_pandas().array
    names = pd.Series([name.upper() for name in plain_names(given.categories)], dtype="str")
    codes, distinct = pd.factorize(names.mask(names.isin(["NA", "."])))
    chromosomes = pd.Categorical.from_codes(np.append(codes, -1)[given.codes], distinct)
    bases = np.where((bases >= 0) & (bases <= 1e12) & (chromosomes.codes >= 0), bases, np.nan)
    return None if np.isnan(bases).all() else pd.DataFrame({"chrom": chromosomes, "pos": bases}, copy=False)


def effects(table: Table, kept: pd.DataFrame, decimal: str | None) -> pd.Series | None:
    """Named after their column. A ratio is taken as its log, so that no effect is 0."""
    columns = table.chosen
    name = columns.estimate or columns.sign or columns.ratio
    if not name or (values := _numbers(table, kept, name, decimal)) is None:
        return None
    if not (np.isfinite(values) & (values != 0) & (np.abs(values) != 1)).any():
        return None  # directions alone
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            pd.Series(np.log2(values), name=f"log2 {name}") if columns.ratio else pd.Series(values, name=name)
        )


def _numbers(table: Table, kept: pd.DataFrame, name: str, decimal: str | None) -> np.ndarray | None:
    if name in kept and is_numeric_dtype(kept[name]):
        return kept[name].to_numpy(float, na_value=np.nan)
    try:
        return NumberColumns(table, [name], decimal).directions(name)
    except InputError:
        return None
