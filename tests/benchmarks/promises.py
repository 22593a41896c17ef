"""Hold a study's summary against what gatepipe promises: python -m tests.benchmarks.promises SUMMARY.tsv"""

import sys

import pandas as pd

from gatepipe.procedures.registry import METHODS

TOLERANCE = 1.1  # times alpha, before two standard errors are added
FEWEST_FOR_POWER = 20


def by_method(summary):
    """Each method's own error rate, and its true discoveries as a share of its oracle's."""
    selective = summary["method"].map(lambda method: METHODS[method].selective)
    summary = summary.assign(
        rate=summary["selective_fdr"].where(selective, summary["fdr"]),
        se=summary["selective_fdr_se"].where(selective, summary["fdr_se"]),
        oracle=selective.map({False: "gate1_oracle", True: "gate2_oracle"}),
        eta=summary["eta"].fillna((summary["alpha"] / 2).where(selective)),
    )
    found = summary[["setting", "method", "eta", "true_rejections"]].set_axis(
        ["setting", "oracle", "eta", "best"], axis=1
    )
    summary = summary.merge(found, how="left")
    summary["above"] = summary["rate"] > TOLERANCE * summary["alpha"] + 2 * summary["se"]
    summary["share"] = (summary["true_rejections"] / summary["best"]).where(
        summary["best"] >= FEWEST_FOR_POWER
    )
    return summary


if __name__ == "__main__":
    table = by_method(pd.read_csv(sys.argv[1], sep="\t"))
    print(
        table.groupby("method", sort=False)
        .agg(
            cells=("rate", "size"),
            failed_fits=("failed", "sum"),
            above=("above", "sum"),
            mean_rate=("rate", "mean"),
            highest_rate=("rate", "max"),
            power_cells=("share", "count"),
            mean_share=("share", "mean"),
            lowest_share=("share", "min"),
        )
        .round(3)
        .to_string()
    )
    short = table["method"].isin(["gate1", "gate2"]) & table["above"] | (table["method"] == "gate1") & (
        table["share"] < 0.95
    )
    columns = [
        "grid",
        "components",
        "pi1",
        "pi2",
        "strength",
        "null_model",
        "method",
        "eta",
        "rate",
        "se",
        "best",
        "share",
    ]
    print(f"\nWhere the defaults fall short:\n{table.loc[short, columns].round(4).to_string(index=False)}")
