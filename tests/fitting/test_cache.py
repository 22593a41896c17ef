import fcntl
import os
import resource
import subprocess
import sys

import pytest

from gatepipe.fitting import compile as compiling
from gatepipe.fitting.kernels import jit
from gatepipe.model.messages import COMPILING

DIGEST_OF_A_FIT = """
import hashlib, warnings
import gatepipe as gp
warnings.simplefilter("ignore")
table = gp.simulate([1, 3, 20] * 50 + [10_000], gp.Parameters(0.5, 0.3, [0.5, 0.5], [-2, 3]))
model, method = gp.Model(null_model="empirical"), gp.Gibbs(chains=1, burn_in=50, draws=7, thin=5)
result = gp.analyze(table["z"], table["group"], model=model, method=method)
for values in (result.fit.draws.values, result.scores.lfdr, result.em_fit.scores.lfdr):
    print(hashlib.sha256(values.tobytes()).hexdigest())
"""


def test_fresh_and_cached_code_give_the_same_bits(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", DIGEST_OF_A_FIT]
    fresh = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert fresh.stderr == f"{COMPILING}\n"
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert len(written) >= 5
    cached = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert (cached.stdout, cached.stderr) == (fresh.stdout, "")
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")} == written


def test_a_cache_that_cannot_be_made_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert jit.cache_folder.__wrapped__() is None


def test_a_part_that_another_process_is_compiling_is_left_to_it(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(compiling, "_LONGEST_WAIT_SECONDS", 0)
    with (tmp_path / "sweeps.lock").open("w") as other:
        fcntl.flock(other, fcntl.LOCK_EX)
        compiling.compile_kernels(100)
    assert {lock.stem: bool(lock.read_text()) for lock in tmp_path.iterdir()} == {
        "sweeps": False,
        "em": True,
        "scores": True,
    }


def doubled(x):
    return 2 * x


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
def test_an_empty_cache_file_is_replaced(damaged, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    jit.entry_point(doubled)(1)
    (file,) = tmp_path.rglob(damaged)
    file.write_bytes(b"")
    assert jit.entry_point(doubled)(2) == 4
    again = jit.entry_point(doubled)
    assert (again(3), sum(again.stats.cache_hits.values())) == (6, 1)


def test_a_cache_with_no_room_is_done_without(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    function, limits = jit.entry_point(doubled), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        answer = function(2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (answer, list(tmp_path.rglob("*.nbc"))) == (4, [])
