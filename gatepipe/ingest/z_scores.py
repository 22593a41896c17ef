"""Compute each row's z-score from whichever statistic the file holds."""

import numpy as np

from gatepipe.ingest.columns import Columns, option
from gatepipe.ingest.files.table import Table, listed
from gatepipe.ingest.number_columns import NumberColumns
from gatepipe.ingest.tails import cap_infinite, z_from_log_p, z_from_t
from gatepipe.model.messages import InputError, Notice

# With this many effects and none negative, a sign column is more likely a ratio.
_FEWEST_SUSPICIOUS_RATIOS = 20


def z_scores(table: Table, columns: Columns, decimal: str | None) -> tuple[np.ndarray, list[Notice]]:
    """Finite z-scores, with NaN where a row has no usable statistic."""
    names = list(columns.number_names.values())
    numbers = NumberColumns(table, names, decimal)
    notices: list[Notice] = []
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        if columns.statistic in ("p", "neg_log10_p"):
            z = _from_p(numbers, columns)
            if columns.sign is not None:
                directions = numbers.directions(columns.sign)
                # An effect of exactly 0 gives no direction, which only p = 1 can do without.
                z = np.where((directions == 0) & (z != 0), np.nan, np.sign(directions) * z)
                notices += _ratio_notices(directions, columns.sign)
        else:
            z = _from_signed_statistic(numbers, columns)

    missing, infinite = np.isnan(z), np.isinf(z)
    cause = "missing" + "".join(f", or {role} = 0" for role in list(columns.number_names)[1:])
    if missing.all():
        raise InputError(
            f"No row has a usable statistic in {listed(names)}: all are {cause}. "
            f"Check {option(columns.statistic)}."
        )
    if missing.any():
        message = (
            f"No usable statistic ({cause}) in {table.count_rows(missing)}. These rows stay in the output "
            f"with empty scores. To test them, fill in {listed(names)}."
        )
        notices.append(Notice("missing_statistic", message))
    if infinite.any():
        z, cap = cap_infinite(z)
        message = (
            f"p = 0 or an infinite statistic in {table.count_rows(infinite)}. These rows count as the "
            f"strongest evidence, with |z| = {cap:.4g}, or as just below the next p-value if those are "
            "coarse. If a p-value was rounded to 0, export more digits; "
            "if it comes from permutations, use (hits + 1) / (permutations + 1)."
        )
        notices.append(Notice("zero_p", message))
    return z + 0.0, notices  # Adding zero turns -0.0 into 0.0.


def _from_p(numbers: NumberColumns, columns: Columns) -> np.ndarray:
    name = columns.number_names[columns.statistic]
    if columns.statistic == "p":
        return z_from_log_p(numbers.log_probabilities(name))
    values = numbers.values(name)
    numbers.refuse(name, values < 0, "but -log10 p is never negative. If this is log10 p, change its sign.")
    return z_from_log_p(-np.log(10) * values)


def _from_signed_statistic(numbers: NumberColumns, columns: Columns) -> np.ndarray:
    names = columns.number_names
    statistic = numbers.values(names[columns.statistic])
    if "se" in names:
        se = _positive(numbers, names["se"], "se", "a standard error")
        statistic = np.where(np.isinf(se), np.nan, statistic / se)
    if "df" in names:
        return z_from_t(statistic, _positive(numbers, names["df"], "df", "a number of degrees of freedom"))
    return statistic if columns.fixed_df is None else z_from_t(statistic, columns.fixed_df)


def _positive(numbers: NumberColumns, name: str, role: str, meaning: str) -> np.ndarray:
    """Zero is what a degenerate fit reports, and counts as missing. Below zero is a mistake."""
    values = numbers.values(name)
    numbers.refuse(name, values < 0, f"but {meaning} is never negative. Correct it, or check {option(role)}.")
    return np.where(values == 0, np.nan, values)


def _ratio_notices(directions: np.ndarray, name: str) -> list[Notice]:
    known = directions[~np.isnan(directions)]
    if len(known) < _FEWEST_SUSPICIOUS_RATIOS or not 0 <= known.min() < 1 <= known.max():
        return []
    message = (
        f"Column {name!r} is never negative, so every z is positive. If it is an odds ratio, a fold change "
        f"or a 0/1 code, give {option('sign')} a column that is negative for a decrease, such as a log ratio."
    )
    return [Notice("sign_never_negative", message)]
