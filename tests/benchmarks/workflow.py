"""The speed of whole runs, from the command to the report, on two cores."""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow as pa
from pyarrow import csv

import gatepipe as gp
from gatepipe.fitting.compile import compile_kernels
from gatepipe.model.example import TRUTH


def timed_run(folder, *arguments):
    start = time.perf_counter()
    command = [sys.executable, "-m", "gatepipe", "run", "--cores", "2", *arguments]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def example():
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        print(f"  the example: {timed_run(folder):.1f} s")
        print(f"  the default study: {timed_run(folder, '--', 'study'):.1f} s")


def plan():
    with tempfile.TemporaryDirectory() as folder:
        elapsed = timed_run(folder, "--config", "paper-study", "--", "study", "--dry-run")
        print(f"  planning the paper's study with 1,000 replicates: {elapsed:.1f} s")


def scale(hypotheses):
    compile_kernels()
    for size in (10, hypotheses // 20):
        with tempfile.TemporaryDirectory() as folder:
            table = gp.simulate([size] * (hypotheses // size), TRUTH)
            columns = {"id": table.index, "group": table["group"], "z": table["z"].round(6)}
            csv.write_csv(pa.table(columns), f"{folder}/data.csv")
            del table, columns
            elapsed = timed_run(folder, "data.csv", "--group", "group", "--id", "id", "--z", "z")
            costs = _costs(Path(folder, "results", "data"))
            print(
                f"  {hypotheses:,} in groups of {size:,}: {elapsed:.0f} s; {costs}",
                flush=True,
            )


def _costs(results):
    jobs = {}
    for log in sorted(results.glob("logs/*.log")):
        seconds, megabytes = re.findall(r"in ([\d.]+) s, with at most (\d+) MB", log.read_text())[-1]
        jobs[log.stem] = float(seconds), int(megabytes)
    summary = json.loads((results / "summary.json").read_text())
    return (
        f"largest job {max(megabytes for _, megabytes in jobs.values())} MB; "
        f"report {(results / 'report.html').stat().st_size / 1e6:.1f} MB; "
        f"warnings {[warning['message'] for warning in summary['warnings']]}\n    "
        + ", ".join(f"{name} {seconds:.0f} s {megabytes} MB" for name, (seconds, megabytes) in jobs.items())
    )
