"""Simulated error rates, each method judged by the rate that it aims to keep."""

import pandas as pd

from gatepipe.procedures.registry import PROCEDURES


def error_rates(summary: pd.DataFrame) -> pd.DataFrame:
    """Add `label`, `selective`, `rate`, `rate_se` and `above` to the summary of a study or a calibration."""
    described = pd.DataFrame(
        [_describe(name) for name in summary["method"]], summary.index, ["label", "selective"]
    )
    selective = described["selective"].astype(bool)
    rate = summary["selective_fdr"].where(selective, summary["fdr"])
    error = summary["selective_fdr_se"].where(selective, summary["fdr_se"])
    return summary.assign(
        label=described["label"],
        selective=selective,
        rate=rate,
        rate_se=error,
        above=rate - 2 * error > summary["alpha"],
    )


def _describe(method: str) -> tuple[str, bool]:
    """The study's own methods, such as gate1_oracle, are variants of a procedure."""
    if method in PROCEDURES:
        return PROCEDURES[method].label, PROCEDURES[method].selective
    base, _, variant = method.rpartition("_")
    return f"{PROCEDURES[base].label} ({variant})", PROCEDURES[base].selective
