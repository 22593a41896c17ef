import os
import subprocess
import sys

import pytest

from gatepipe.pipeline import closing, recipes
from gatepipe.pipeline.paths import PACKAGE

# Runs the step `probe`, whose body is the first argument.
LAUNCHER = """
import sys, types
from gatepipe.pipeline import runner
step = sys.modules["gatepipe.pipeline.steps.probe"] = types.ModuleType("probe")
step.run = lambda job: exec(sys.argv[1], {"job": job})
sys.exit(runner.main(sys.argv[2:]))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "a").mkdir()
    recipes.record_key(tmp_path, tmp_path / "a" / "in.txt", "input's key")

    def run_step(body, upstream="input's key"):
        arguments = [f"--recipe={recipes.recipe_text('probe', {}, '', [upstream])}", f"--outdir={tmp_path}"]
        arguments += [f"--input=in={tmp_path}/a/in.txt", f"--output=out={tmp_path}/a/out.txt"]
        command = [sys.executable, "-c", LAUNCHER, body, *arguments, f"--log={tmp_path}/probe.log"]
        crowded = os.environ | {"OMP_NUM_THREADS": "64", "NUMBA_NUM_THREADS": "64"}
        return subprocess.run(command, cwd=PACKAGE.parent, env=crowded, capture_output=True, text=True)

    return run_step


def test_libraries_keep_to_the_jobs_threads(run, tmp_path):
    threads = "f'{pyarrow.cpu_count()} {numba.get_num_threads()}'"
    assert run(f"import numba, pyarrow; job.output('out').write_text({threads})").returncode == 0
    assert (tmp_path / "a" / "out.txt").read_text() == "1 1"
    assert closing.failures(tmp_path, ["a"]) == []


def test_inputs_from_another_recipe_are_refused(run, tmp_path):
    done = run("job.output('out').touch()", upstream="a newer key")
    assert done.returncode == 1
    assert "made with other settings, data or code" in done.stderr
    assert not (tmp_path / "a" / "out.txt").exists()


def test_a_fault_of_ours_is_one_message_with_the_traceback_in_the_log(run, tmp_path):
    assert run("job.output('out').touch()").returncode == 0
    done = run("job.output('out').touch(); 1 / 0")
    assert done.stderr.startswith("gatepipe: error: The job probe of a failed with ZeroDivisionError")
    assert closing.failures(tmp_path, ["a"]) == [done.stderr.rstrip()]
    assert "Traceback" in (tmp_path / "probe.log").read_text()
    assert recipes.recorded_key(tmp_path, tmp_path / "a" / "out.txt") == ""
