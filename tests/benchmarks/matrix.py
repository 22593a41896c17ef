"""A large matrix, from its file to the tables, beside a tenth of it."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
from pyarrow import csv

SAMPLES, GROUP_SIZE, BLOCK_ROWS, GAPS = 100, 10, 10_000, 0.02
COMMAND = "run matrix.csv --samples samples.csv --contrast arm:b:a --adjust batch --cores 2 -- tables"


def matrix(rows):
    subprocess.run([sys.executable, "-m", "gatepipe.fitting.compile"], check=True)
    tenth, whole = (_measure(count) for count in (rows // 10, rows))
    print(
        f"  ten times the rows: {whole[0] / tenth[0]:.1f} times the time, "
        f"{whole[1] / tenth[1]:.1f} times the processor's"
    )


def _measure(rows):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        real = write_experiment(folder, rows)
        start, before, peak = time.perf_counter(), _processor_time(), 0
        with (folder / "said.txt").open("w") as said:
            command = [sys.executable, "-m", "gatepipe", *COMMAND.split()]
            run = psutil.Popen(command, cwd=folder, stdout=said, stderr=said)
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [run, *run.children(recursive=True)]))
            time.sleep(0.1)
        assert not run.returncode, (folder / "said.txt").read_text()
        seconds, processor = time.perf_counter() - start, _processor_time() - before
        table = pd.read_csv(folder / "results/matrix/hypotheses.tsv", sep="\t", usecols=["gate1", "bh"]) == 1
        method = json.loads((folder / "results/matrix/summary.json").read_text())["method"]
    largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024
    print(
        f"  {rows:,} by {SAMPLES}: {seconds:.0f} s ({processor:.0f} s of CPU), {peak / 1e9:.2f} GB "
        f"in all, {largest / 1e9:.2f} GB in one job; {method}: {table['gate1'][real].sum():,} true and "
        f"{table['gate1'][~real].sum():,} false, and BH {table['bh'][real].sum():,} true",
        flush=True,
    )
    return seconds, processor


def _processor_time():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def write_experiment(folder, rows):
    """Groups share noise, and most rows have gaps of their own. Gives the rows with an effect."""
    rng, names, treated = np.random.default_rng(1), [f"s{n}" for n in range(SAMPLES)], np.arange(SAMPLES) % 2
    batch = np.arange(SAMPLES) * 4 // SAMPLES
    sheet = pd.DataFrame({"sample": names, "arm": np.where(treated, "b", "a"), "batch": batch})
    sheet.to_csv(folder / "samples.csv", index=False)
    group = np.arange(rows) // GROUP_SIZE
    real = (rng.random(rows) < 0.1)[group] & (rng.random(rows) < 0.7)
    with (folder / "matrix.csv").open("wb") as file:
        for start in range(0, rows, BLOCK_ROWS):
            ids = np.arange(start, min(start + BLOCK_ROWS, rows))
            shared = rng.normal(size=(len(ids), SAMPLES))[group[ids] - group[start]]
            noise = 0.5 * shared + rng.normal(size=shared.shape) + rng.normal(size=(len(ids), 4))[:, batch]
            values = 20 + rng.lognormal(-1, 0.3, (len(ids), 1)) * (noise + 0.6 * np.outer(real[ids], treated))
            cells = [pa.array(each, mask=rng.random(len(ids)) < GAPS) for each in values.T.round(4)]
            block = pa.table([ids, group[ids], *cells], ["id", "group", *names])
            csv.write_csv(block, file, csv.WriteOptions(include_header=not start))
    return real
