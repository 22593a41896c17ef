"""Do the study's short chains change its results? python -m tests.benchmarks.chain_length [REPLICATES]

The corners of the paper's grid are run on the same data with the study's chains, the presets', and long ones.
"""

import sys

import pandas as pd
import yaml
from tqdm import tqdm

from gatepipe.cli.bundle import presets
from gatepipe.config.study_plan import SHORT_CHAINS, study_batches
from gatepipe.fitting.settings import EM
from gatepipe.study.batch import run_batch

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
    batches = study_batches(study, alpha=0.05, seed=1, model={"dependence": "ignore"}, em=EM())
    rows = pd.concat(map(run_batch, tqdm(batches.values(), disable=None)))
    fitted = rows[rows["method"].isin(["gate1", "gate2", "gate1_published", "gate2_published"])]
    return fitted.set_index(["method", "setting", "replicate"])[COMPARED]


if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 12
    long = run({"chains": 2, "burn_in": 1000, "draws": 400, "thin": 10}, replicates)
    tables = {"long chains": long.groupby("method").mean()}
    preset = yaml.safe_load(presets()["paper-study"].read_text())["study"]["gibbs"]
    for name, chains in (("default", SHORT_CHAINS), ("preset", preset)):
        short = run(chains, replicates)
        change = short - long
        by_setting = change.groupby(["method", "setting"]).mean().abs()
        tables |= {
            f"{name} chains": short.groupby("method").mean(),
            f"{name}: standard error of the difference": change.groupby("method").sem(),
            f"{name}: largest difference in a setting": by_setting.groupby("method").max(),
        }
    print(pd.concat(tables).round(4).to_string())
