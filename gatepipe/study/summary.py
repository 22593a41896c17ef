"""Means over replicates, with their Monte Carlo standard errors."""

from typing import Any

import pandas as pd

from gatepipe.config.study_plan import grid_rows
from gatepipe.study.measures import MEASURES


def summarize(rows: pd.DataFrame, grids: list[dict[str, Any]] | None = None) -> pd.DataFrame:
    """A row for each setting, method and eta. `failed` of the `replicates` had no fit, and are in no mean."""
    keys = [key for key in ("setting", "null_model", "alpha", "method", "eta") if key in rows]
    # Sorted, so that the order in which batches arrive cannot change a last digit.
    rows = rows.sort_values("replicate", kind="stable").assign(failed=lambda table: table["failure"] != "")
    cells = rows.groupby(keys, dropna=False, sort=False)
    columns = {"replicates": cells.size(), "failed": cells["failed"].sum()}
    for name in MEASURES:
        columns |= {name: cells[name].mean(), f"{name}_se": cells[name].sem()}
    summary = pd.DataFrame(columns).reset_index()
    if grids is None:
        return summary
    return (
        pd.DataFrame(grid_rows(grids))
        .astype(dict.fromkeys(["lambda", "covariate", "pi_across"], float))
        .merge(summary, on="setting")
    )
