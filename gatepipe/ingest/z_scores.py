"""Compute each row's z-score from whichever statistic the file holds."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from gatepipe.ingest import misreads
from gatepipe.ingest.columns import Columns, option
from gatepipe.ingest.files.table import Table, listed
from gatepipe.ingest.number_columns import NumberColumns
from gatepipe.ingest.tails import cap_infinite, z_from_chi2, z_from_log_p, z_from_t
from gatepipe.ingest.tools.recognition import Chosen
from gatepipe.model.messages import InputError, Notice


@dataclass(frozen=True)
class Statistics:
    z: np.ndarray  # finite, or NaN where a row has no usable statistic
    signed: bool
    unsigned_rows: np.ndarray | None  # whose sign in `z` is made up
    columns: dict[str, str]  # those used, by option
    notices: list[Notice]


def z_scores(table: Table, columns: Chosen, decimal: str | None, selected: np.ndarray) -> Statistics:
    used = columns.number_names
    numbers = NumberColumns(table, [*used.values(), *filter(None, [columns.wald])], decimal)
    signed, unsigned = columns.signed, np.zeros(len(table), bool)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        if columns.statistic in ("p", "neg_log10_p", "chi2"):
            z = np.where(selected, _size(numbers, columns), np.nan)
            notices = (
                [] if columns.tool else misreads.adjusted_p(z, used[columns.statistic], columns.statistic)
            )
            if columns.wald:
                z, used, signed = _wald(z, numbers.values(columns.wald), columns)
            elif signed:
                directions = _directions(numbers, columns)
                notices += misreads.ratio_as_sign(directions, columns.sign)
                unsigned = (z > 0) & ~(np.abs(directions) > 0)
                z *= np.where(directions < 0, -1, 1)
        else:
            z, notices = _signed_statistic(numbers, columns)
            z = np.where(selected, z, np.nan)

    missing, infinite = np.isnan(z) & selected, np.isinf(z)
    needed = {
        role: name for role, name in used.items() if role in (columns.statistic, "se", "df", "lower", "upper")
    }
    cause = "missing" + "".join(f", or {role} = 0" for role in ("se", "df") if role in used)
    if np.isnan(z).all():
        raise InputError(
            f"No row has a usable statistic in {listed(list((needed or used).values()))}: all are {cause}. "
            f"Check {option(columns.statistic)}."
        )
    if missing.any():
        message = (
            f"No usable statistic ({cause}) in {table.count_rows(missing)}. These rows stay in the output "
            f"with empty scores. To test them, fill in {listed(list((needed or used).values()))}."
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
    rows = np.flatnonzero(unsigned)
    if len(rows):
        # Signs that alternate by size leave the null as symmetric as it was.
        z[rows[np.argsort(z[rows], kind="stable")[1::2]]] *= -1
        message = (
            f"No direction in {table.count_rows(unsigned)}: it is missing, or rounded to no effect. These "
            "rows are tested, but the sign of their z means nothing, and a one-sided analysis never rejects "
            "them. To give them one, export more digits."
        )
        notices.append(Notice("missing_sign", message))
    # Adding zero turns -0.0 into 0.0.
    return Statistics(z + 0.0, signed, rows if len(rows) else None, used, notices)


def _size(numbers: NumberColumns, columns: Columns) -> np.ndarray:
    name = columns.number_names[columns.statistic]
    if columns.statistic == "p":
        return z_from_log_p(numbers.log_probabilities(name))
    values = numbers.values(name)
    if columns.statistic == "chi2":
        numbers.refuse(name, values < 0, f"but a chi-square is never negative. Check {option('chi2')}.")
        return z_from_chi2(values, _degrees(numbers, columns))
    numbers.refuse(name, values < 0, "but -log10 p is never negative. If this is log10 p, change its sign.")
    return z_from_log_p(-np.log(10) * values)


def _wald(size: np.ndarray, wald: np.ndarray, columns: Chosen) -> tuple[np.ndarray, dict[str, str], bool]:
    """If p is not the two-sided tail of the tool's statistic, the test has no direction that we can use."""
    telling = (size > 0.5) & (size < 30)
    if np.allclose(np.abs(wald[telling]), size[telling], rtol=0.02, atol=0.02) and not np.all(
        wald[telling] > 0
    ):
        return np.where(np.isnan(size), np.nan, wald), {"z": str(columns.wald)}, True
    return size, {"p": str(columns.p)}, False


def _directions(numbers: NumberColumns, columns: Columns) -> np.ndarray:
    return numbers.directions(columns.sign) if columns.sign else _log_ratio(numbers, str(columns.ratio))


def _log_ratio(numbers: NumberColumns, name: str) -> np.ndarray:
    values = numbers.values(name)
    numbers.refuse(
        name,
        values < 0,
        f"but a ratio is never negative. For a log ratio, use `sign` or {option('estimate')}.",
    )
    return np.log(values)


def _signed_statistic(numbers: NumberColumns, columns: Columns) -> tuple[np.ndarray, list[Notice]]:
    names, df, notices = columns.number_names, _degrees(numbers, columns), []
    name = names[columns.statistic]
    values = (lambda each: _log_ratio(numbers, each)) if columns.ratio else numbers.values
    statistic = values(name)
    if columns.statistic == "estimate":
        misreads.refuse_ratio(statistic, name)
    if columns.se:
        se = _positive(numbers, columns.se, "se", "a standard error")
        notices = misreads.zero_se(numbers.table, numbers.values(columns.se), statistic)
        statistic = np.where(np.isinf(se), np.nan, statistic / se)
    elif columns.lower and columns.upper:
        lower, upper = values(columns.lower), values(columns.upper)
        numbers.refuse(
            name,
            (statistic < lower) | (statistic > upper),
            f"which is outside its interval. Give {option('lower')} and `upper` on its scale.",
        )
        width = upper - lower
        notices = misreads.zero_se(numbers.table, width, statistic)
        reach = special.stdtrit(np.minimum(df, 1e12), 0.5 + (columns.confidence or 0.95) / 2)
        statistic = np.where(np.isfinite(width) & (width > 0), 2 * reach * statistic / width, np.nan)
    return statistic if columns.df is None else z_from_t(statistic, df), notices


def _degrees(numbers: NumberColumns, columns: Columns) -> np.ndarray | float:
    if "df" in columns.number_names:
        return _positive(numbers, columns.number_names["df"], "df", "a number of degrees of freedom")
    return columns.fixed_df or np.inf


def _positive(numbers: NumberColumns, name: str, role: str, meaning: str) -> np.ndarray:
    """Zero is what a degenerate fit reports, and counts as missing. Below zero is a mistake."""
    values = numbers.values(name)
    numbers.refuse(name, values < 0, f"but {meaning} is never negative. Correct it, or check {option(role)}.")
    return np.where(values == 0, np.nan, values)
