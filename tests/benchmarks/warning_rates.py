"""How often do a study's data raise a warning? python -m tests.benchmarks.warning_rates PRESET REPLICATES"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from tqdm import tqdm

import gatepipe as gp
from gatepipe.fitting.driver import fit_model
from gatepipe.procedures.settings import Levels
from gatepipe.safeguards import check_analysis
from gatepipe.study.designs import from_setting
from gatepipe.study.plan import SHORT_CHAINS
from gatepipe.study.setting import expand


def codes(setting, replicate):
    data = from_setting(setting, np.random.default_rng([setting.data_key, replicate])).data
    model = gp.Model(null_model=setting.null_model or "theoretical")
    fit = fit_model(data, model, gp.Gibbs(**SHORT_CHAINS), seed=replicate, threads=1)
    decisions = {"gate1": gp.gate1(fit.scores), "gate2": gp.gate2(fit.scores)}
    found = {notice.code: 1 for notice in check_analysis(fit, Levels(), decisions)}
    return {"datasets": 1, "any": int(bool(found))} | found


if __name__ == "__main__":
    grids = yaml.safe_load(Path(sys.argv[1]).read_text())["study"]["grids"]
    rows = [
        {"grid": name, "strength": setting.strength, "null": setting.null_model or ""}
        | codes(setting, replicate)
        for name, setting in tqdm([(grid["name"], s) for grid in grids for s in expand(grid)], disable=None)
        for replicate in range(int(sys.argv[2]))
    ]
    print(pd.DataFrame(rows).groupby(["grid", "strength", "null"], sort=False).sum().astype(int).to_string())
