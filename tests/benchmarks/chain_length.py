"""Do the study's short chains change its results? python -m tests.benchmarks.chain_length [REPLICATES]

The corners of the paper's grid are run twice on the same data: with the study's chains, and with
longer ones.
"""

import sys

import pandas as pd
from tqdm import tqdm

from gatepipe.study.batch import run_batch
from gatepipe.study.plan import SHORT_CHAINS, study_batches

GRIDS = [
    {"name": "large", "groups": 100, "size": 50, "components": 2, "pi2": [0.1, 0.7], "pi1": [0.1, 0.9]},
    {
        "name": "small",
        "groups": 1000,
        "size": 5,
        "components": 1,
        "pi2": [0.1, 0.7],
        "lambda": ["1/49", "81/49"],
    },
]
COMPARED = ["posterior_fdr", "fdr", "selective_fdr", "true_rejections"]


def run(chains, replicates):
    study = {"grids": GRIDS, "gibbs": chains, "replicates": replicates}
    batches = study_batches(study, alpha=0.05, seed=1, model={"dependence": "ignore"})
    rows = pd.concat(map(run_batch, tqdm(batches.values(), disable=None)))
    fitted = rows[rows["method"].isin(["gate1", "gate2", "gate1_published", "gate2_published"])]
    return fitted.set_index(["method", "setting", "replicate"])[COMPARED]


if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 12
    short = run(SHORT_CHAINS, replicates)
    full = run({"chains": 2, "burn_in": 1000, "draws": 400, "thin": 10}, replicates)
    change = short - full
    tables = {
        "short chains": short.groupby("method").mean(),
        "full chains": full.groupby("method").mean(),
        "standard error of the difference": change.groupby("method").sem(),
        "largest difference in a setting": change.groupby(["method", "setting"])
        .mean()
        .abs()
        .groupby("method")
        .max(),
    }
    print(pd.concat(tables).round(4).to_string())
