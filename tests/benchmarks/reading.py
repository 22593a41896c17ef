"""Reading PLINK 2's output, a file for each chromosome, and putting its rows into regions."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv
from scipy.special import ndtr

CHROMOSOMES, REGIONS, LENGTH = 22, 20_000, 130_000_000
READ = """
import re, sys, time
start = time.perf_counter()
import gatepipe as gp
data = gp.read(sys.argv[2:], regions=sys.argv[1])
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e9
print(f"  {len(data.z):,} rows: {time.perf_counter() - start:.1f} s, {peak:.2f} GB")
"""


def plink(rows):
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"chr{number}.glm.linear") for number in range(1, CHROMOSOMES + 1)]
        for number, file in enumerate(files, 1):
            _write_chromosome(file, number, rows // CHROMOSOMES, rng)
        starts = rng.integers(LENGTH, size=REGIONS)
        ends = starts + rng.lognormal(10.5, 1.2, REGIONS).astype(int)
        names = [f"gene{number}" for number in range(REGIONS)]
        chromosomes = [f"chr{number}" for number in rng.integers(1, CHROMOSOMES + 1, REGIONS)]
        bed = pd.DataFrame([chromosomes, starts, ends, names]).T
        bed.to_csv(Path(folder, "genes.bed"), sep="\t", header=False, index=False)
        subprocess.run([sys.executable, "-c", READ, "genes.bed", *files], cwd=folder, check=True)


def _write_chromosome(file, number, rows, rng):
    positions, z = np.sort(rng.choice(LENGTH, rows, replace=False)), rng.normal(size=rows)
    columns = {
        "#CHROM": number,
        "POS": positions,
        "ID": "rs" + pd.Series(positions + number * LENGTH).astype(str),
    }
    columns |= {"REF": "A", "ALT": "G", "A1": "G", "TEST": "ADD", "OBS_CT": 48_213, "BETA": (z / 50).round(8)}
    columns |= {"SE": 0.0200001, "T_STAT": z.round(6), "P": (2 * ndtr(-np.abs(z))).round(8), "ERRCODE": "."}
    with file.open("wb") as opened:
        opened.write("\t".join(columns).encode() + b"\n")
        options = csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
        csv.write_csv(pa.table(pd.DataFrame(columns)), opened, options)
