"""Simulated error rates, each method judged by the rate that it aims to keep."""

import pandas as pd

from gatepipe.procedures.registry import METHODS


def error_rates(summary: pd.DataFrame) -> pd.DataFrame:
    """Add `label`, `selective`, `rate`, `rate_se` and `above` to the summary of a study or a calibration."""
    selective = summary["method"].map(lambda method: METHODS[method].selective).astype(bool)
    rate = summary["selective_fdr"].where(selective, summary["fdr"])
    error = summary["selective_fdr_se"].where(selective, summary["fdr_se"])
    return summary.assign(
        label=summary["method"].map(lambda method: METHODS[method].label),
        selective=selective,
        rate=rate,
        rate_se=error,
        above=rate - 2 * error > summary["alpha"],
    )
