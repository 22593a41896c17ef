"""Error rates of `pi2: by_group` and on coarse p-values: python -m tests.benchmarks.extensions"""

import warnings

import numpy as np
from scipy import stats

import gatepipe as gp
from tests.noise.designs import COARSE, QUICK, coarse, concordant, false_share, scores_of


def measure(label, datasets, **model):
    rows = []
    for data in datasets:
        chosen = gp.gate1(gp.guard(scores_of(data, QUICK, **model))).rejected
        rows.append((false_share(chosen, data.real), np.sum(chosen & data.real)))
    (fdr, true), error = np.mean(rows, axis=0), stats.sem(rows)[0]
    print(f"{label}: FDR {fdr:.3f} +- {error:.3f}, {true:.0f} true", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # the chains are short
    for pi2 in ("shared", "by_group"):
        measure(f"Groups that differ, pi2 {pi2}", map(concordant, range(100)), pi2=pi2)
    for form in COARSE:
        for pi2 in (0.5, 0.9):
            measure(f"{form}, pi2 {pi2}", (coarse(form, seed, pi2=pi2) for seed in range(20)), signed=False)
