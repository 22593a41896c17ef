import subprocess
import sys

from gatepipe.pipeline import closing

SNAKEFILE = """
rule probe:
    output: out="a/out.txt"
    log: "a/logs/probe.log"
    params: settings={}
    script: "probe.py"
"""
SCRIPT = """
from gatepipe.pipeline.job import running
with running(snakemake) as job:
    import pyarrow
    job.output.out.touch()
    raise RuntimeError(f"{pyarrow.cpu_count()} thread")
"""


def test_a_fault_of_ours_is_one_message_with_the_traceback_in_the_log(tmp_path, monkeypatch):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "probe.py").write_text(SCRIPT)
    monkeypatch.setenv("OMP_NUM_THREADS", "64")
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "-c1"], cwd=tmp_path, capture_output=True, text=True
    )

    (message,) = closing.failures([tmp_path / "a"])
    assert message.startswith("gatepipe: error: The job probe of a failed with RuntimeError: 1 thread")
    assert done.returncode == 1 and message in done.stderr and "Traceback" not in done.stderr
    assert "Traceback" in (tmp_path / "a" / "logs" / "probe.log").read_text()
    assert not (tmp_path / "a" / "out.txt").exists()


INTERRUPTED_IN_A_CALLBACK = """
import ctypes
from gatepipe.pipeline.job import running
def callback():
    raise KeyboardInterrupt
with running(snakemake) as job:
    ctypes.CFUNCTYPE(None)(callback)()
    job.output.out.touch()
"""


def test_ctrl_c_during_a_callback_still_stops_the_job(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "probe.py").write_text(INTERRUPTED_IN_A_CALLBACK)
    done = subprocess.run([sys.executable, "-m", "snakemake", "-c1"], cwd=tmp_path, capture_output=True)

    assert done.returncode and not (tmp_path / "a" / "out.txt").exists()
    assert "stopped before it finished" in closing.failures([tmp_path / "a"])[0]
