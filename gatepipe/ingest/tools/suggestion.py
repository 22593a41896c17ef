"""A command for a table of no known layout, from its columns' names and values."""

import re

import numpy as np
import pyarrow.compute as pc

from gatepipe.ingest.files.table import Table
from gatepipe.ingest.labels import as_text
from gatepipe.ingest.number_columns import NumberColumns
from gatepipe.model.messages import InputError

ADJUSTED = r"adj|fdr|^q($|[\W_]?val)|bonf|holm|fwer|corrected|^bh$"
RATIO = r"^(or|hr|rr|irr|fc)$|^(?!.*(log|ln))(.*ratio|.*odds|.*fold[\W_]?change)"
_NAMES = {
    "z": r"^z([\W_]?(score|stat|val).*)?$",
    "neg_log10_p": r"log[\W_]?10[\W_]?\(?p|^m?lo?g?p$",
    "p": r"^p$|^p[\W_]|[\W_]p$|p[\W_]?val|^pr\(",
    "t": r"^t([\W_]?(stat|val).*)?$",
    "df": r"^(df|dof|degrees.*)$",
    "estimate": r"beta|effect|estimate|coef|slope|lfc|log.*(fc|fold|or|ratio)|diff|^b$",
    "se": r"(^|[\W_])se$|std[\W_]*err|standard[\W_]?error",
    "ratio": RATIO,
}
_ONE_SIDED = r"low|high|less|greater|one[\W_]?(sided|tail)"
_GROUP = r"group|gene|region|cluster|famil|pathway|district|block|categor|protein|phe|trait|set"


def suggested_flags(table: Table) -> dict[str, str]:
    """`table` holds the first rows of every column."""
    numbers = {name: values for name in table.columns if (values := _numbers(table, name)) is not None}
    statistic = _statistic(numbers)
    if not statistic:
        return {}
    distinct = {
        name: pc.count_distinct(as_text(column, name)).as_py() for name, column in table.columns.items()
    }
    labels = [name for name in distinct if name not in statistic.values()]
    repeating = [name for name in labels if 1 < distinct[name] <= len(table) * 0.75]
    named = [name for name in repeating if re.search(_GROUP, name, re.IGNORECASE)]
    group = max(
        named or [name for name in repeating if name not in numbers], key=distinct.__getitem__, default=None
    )
    texts = [
        name for name in labels if name != group and name not in numbers and distinct[name] > len(table) / 10
    ]
    labelled = {"group": group or "COLUMN", "id": max(texts, key=distinct.__getitem__, default=None)}
    return {role: name for role, name in labelled.items() if name} | statistic


def _numbers(table: Table, name: str) -> np.ndarray | None:
    try:
        values = NumberColumns(table, [name], None).values(name)
    except InputError:
        return None
    return values[~np.isnan(values)] if np.isfinite(values).any() else None


def _statistic(numbers: dict[str, np.ndarray]) -> dict[str, str]:
    def fits(role: str, name: str) -> bool:
        low, high = numbers[name].min(), numbers[name].max()
        in_range = low < 0 if role in ("z", "t", "estimate") else low >= 0 and (role != "p" or high < 1.001)
        lower = name.lower()
        return bool(
            in_range and re.search(_NAMES[role], lower) and not re.search(f"{ADJUSTED}|{_ONE_SIDED}", lower)
        )

    found = {role: name for role in _NAMES for name in reversed(numbers) if fits(role, name)}
    direction = {"sign": found["estimate"]} if "estimate" in found else {}
    direction = direction or {role: found[role] for role in ["ratio"] if role in found}
    for roles in (("z",), ("p",), ("neg_log10_p",), ("t", "df"), ("estimate", "se"), ("ratio", "se")):
        if found.keys() >= set(roles):
            return {role: found[role] for role in roles} | (direction if roles[0].endswith("p") else {})
    return {}
