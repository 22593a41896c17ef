"""The time and memory that it takes to refuse a file past a limit, and to read large maps and regions."""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

MB = 1_000_000
READ = """
import pathlib, re, resource, sys, time
resource.setrlimit(resource.RLIMIT_DATA, (4 * 10**9,) * 2)
import pandas as pd
import gatepipe as gp
role, path = sys.argv[1:]
tests = pd.DataFrame({"id": [f"rs{n}" for n in range(100_000)], "chr": 1, "bp": range(100_000), "z": 1.0})
try:
    if role == "config":
        from gatepipe.cli.run_config import load
        load(pathlib.Path(path))
    else:
        gp.read(path) if role == "source" else gp.read(tests, chrom="chr", pos="bp", **{role: path})
    outcome = "read"
except gp.InputError as error:
    outcome = str(error).partition(": ")[2][:70]
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e9
print(f"{time.process_time():5.1f} s of processor time, {peak:.2f} GB: {outcome}")
"""


def refusals():
    pairs = "".join(f"rs{number}\tgene{number // 50}\n" for number in range(100_000))
    long_line = "a\t1\t" + "x" * MB + "\n"
    wide_header = "group\tz" + "\tc" * 50_000 + "\n"
    cases = [
        ("a map with a line of 3 GB", "group_map", _packed("id\tgroup\nrs1\t", "x" * MB, 3000)),
        ("a map of 100 million rows", "group_map", _packed("id\tgroup\n", pairs, 1000)),
        ("100 million regions", "regions", _packed("", "1\t0\t9\ta\n" * 100_000, 1000)),
        ("a billion empty lines", "source", _packed("group\tz\na\t1\n", "\n" * MB, 1000)),
        ("8,000 lines of 1 MB, in an id", "source", _packed("group\tz\tid\n", long_line, 8000)),
        ("the same, in remarks", "source", _packed("", f"#{long_line}", 8000)),
        ("the same, in a map", "group_map", _packed("", long_line, 8000)),
        (
            "the same, in columns",
            "source",
            _packed(wide_header, "a\t1" + f"\t{'1' * 19}" * 50_000 + "\n", 8000),
        ),
        ("10 GB of ids", "source", _packed("group\tz\tid\n", f"a\t1\t{'x' * 500}\n" * 2000, 10_000)),
        ("an R file of 10 GB", "source", _packed("X\n\0\0\0\3", "\0" * MB, 10_000)),
        ("Parquet of 10 GB, in long labels", "source", _parquet(MB, 10_000)),
        ("Parquet of 10 GB, in many rows", "source", _parquet(500, 20 * MB)),
        ("nested YAML aliases", "config", _aliases()),
    ]
    for case in cases:
        _measure(*case)


def side_files():
    numbers = pd.Series(range(3 * MB))
    pairs = "rs" + numbers.astype(str) + "\tgene" + (numbers // 50).astype(str)
    _measure("a map of 3 million lines", "group_map", "\n".join(pairs).encode())
    nested = "".join(f"1\t{depth}\t{2 * MB - depth}\tg{depth}\n" for depth in range(MB))
    _measure("a million nested regions", "regions", nested.encode())


def _measure(name, role, content):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "file").write_bytes(content)
        print(f"  {name:36}", end="", flush=True)
        subprocess.run([sys.executable, "-c", READ, role, "file"], cwd=folder, check=True)


def _packed(start, piece, times):
    """Members of a gzip file read as one, so the piece is compressed only once."""
    return gzip.compress(start.encode()) + gzip.compress(piece.encode()) * times


def _parquet(length, rows):
    labels = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int8), ["x" * length])
    file = pa.BufferOutputStream()
    pq.write_table(pa.table({"group": labels, "z": np.ones(rows, np.int8)}), file, store_schema=False)
    return file.getvalue()


def _aliases():
    levels = [f"l{level}: &l{level} [{', '.join([f'*l{level - 1}'] * 9)}]" for level in range(1, 10)]
    return "\n".join(["l0: &l0 [1]", *levels, "title: *l9"]).encode()
