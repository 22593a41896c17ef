"""The PBS, SGE and LSF profiles, against stand-ins for those schedulers' commands.

This checks the profiles' own shell code. It cannot show that a real scheduler accepts the submit lines.
"""

import os
import re
import subprocess

import pytest

from gatepipe.cli.bundle import profiles
from gatepipe.cli.main import main
from gatepipe.config.paths import bundle_root
from gatepipe.pipeline.cluster import script

ONE_JOB = """
rule work:
    output: "done.txt"
    threads: 2
    resources: mem_mb=3000, runtime=90
    shell: "echo $PWD > {output}"
"""

# The submit command, how it starts the job, its answer, and what it must be asked for.
SUBMISSIONS = {
    "pbs": (
        "qsub",
        'export PBS_JOBID=41.head.cluster PBS_O_WORKDIR="$PWD"; cd /',
        "41.head",
        ["select=1:ncpus=2:mem=3000mb", "walltime=5400"],
    ),
    "sge": ("qsub", "export JOB_ID=41", "41", ["-terse", "-cwd", "mem_free=1500M", "h_rt=5400"]),
    "lsf": (
        "bsub",
        "export LSB_JOBID=41",
        "Job <41> is submitted to default queue <normal>.",
        ["3000MB", "90", "span[hosts=1] rusage[mem=3000MB/job]"],
    ),
}


@pytest.fixture
def commands(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)

    def provide(body, *names):
        for name in names:
            (folder / name).write_text(f"#!/bin/sh\n{body}\n")
            (folder / name).chmod(0o755)

    provide("exit 1", "qsub", "bsub", "qstat", "bjobs", "squeue", "qdel", "bkill")
    provide("exit 0", "sleep")
    return provide


@pytest.mark.parametrize("name", SUBMISSIONS)
def test_a_job_is_submitted_with_its_resources_and_seen_to_finish(
    name, commands, tmp_path, warm_python, monkeypatch
):
    # As when the run is itself a job of some scheduler.
    for inherited in ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "JOB_ID"):
        monkeypatch.setenv(inherited, "7")
    monkeypatch.setenv("PBS_O_WORKDIR", str(tmp_path))
    commands("echo Unknown Job Id, Following jobs do not exist, Job is not found", "qstat", "bjobs")
    command, start, answer, wanted = SUBMISSIONS[name]
    commands(
        f'printf "%s\\n" "$@" > asked; for script; do :; done; {start}; "$script" >&2; echo "{answer}"',
        command,
    )
    (tmp_path / "Snakefile").write_text(ONE_JOB)
    main(["init"])

    done = subprocess.run(
        [
            warm_python,
            "-m",
            "snakemake",
            "--profile",
            f"profiles/{name}",
            "--directory=my work",
            "--seconds-between-status-checks=1",
            "--retries=0",
        ],
        capture_output=True,
        text=True,
        timeout=120,
    )

    assert done.returncode == 0, done.stderr
    assert (tmp_path / "my work" / "done.txt").read_text().strip() == str(tmp_path / "my work")
    assert set(wanted) <= set((tmp_path / "my work" / "asked").read_text().splitlines())


def status(name, job="41"):
    return subprocess.check_output([profiles()[name] / "status.sh", job], text=True).strip()


@pytest.mark.parametrize(
    ("name", "reply", "expected"),
    [
        ("pbs", "    job_state = Q", "running"),
        ("pbs", "qstat: cannot connect to server head (errno=15010)", "running"),
        ("pbs", "    job_state = C", "failed"),
        ("pbs", "qstat: Unknown Job Id 41.head", "failed"),
        (
            "pbs",
            "qstat: 41.head Job has finished, use -x or -H to obtain historical job information",
            "failed",
        ),
        ("sge", "job_number: 41", "running"),
        ("sge", "error: commlib error: got select error (Connection refused)", "running"),
        ("sge", "Following jobs do not exist: 41", "failed"),
        ("lsf", "PEND", "running"),
        ("lsf", "LSF is down. Please wait ...", "running"),
        ("lsf", "EXIT", "failed"),
        ("lsf", "Job <41> is not found", "failed"),
        ("sbatch", "PENDING", "running"),
        ("sbatch", "slurm_load_jobs error: Unable to contact slurm controller", "running"),
        ("sbatch", "OUT_OF_MEMORY", "failed"),
        ("sbatch", "slurm_load_jobs error: Invalid job id specified", "failed"),
    ],
)
def test_a_job_without_an_exit_status_fails_only_once_the_scheduler_says_it_has_ended(
    name, reply, expected, commands
):
    commands(f"echo '{reply}' >&2", "qstat", "bjobs", "squeue")
    assert status(name) == expected


@pytest.mark.parametrize(("code", "expected"), [(0, "success"), (1, "failed"), (137, "failed")])
def test_an_exit_status_decides_and_is_not_left_for_a_later_job_of_that_number(
    code, expected, commands, tmp_path
):
    record = tmp_path / ".snakemake" / "cluster" / "41.exit"
    record.parent.mkdir(parents=True)
    record.write_text(f"{code}\n")

    assert status("pbs", "41.head") == expected
    assert not record.exists()


@pytest.mark.parametrize(
    ("name", "reply"),
    [
        ("sge", "job_number: 41\nerror reason    1:   cannot change to the directory"),
        ("sge", "job-ID prior name user state\n  40 0.5 gatepipe me r\n  41 0.5 gatepipe me Eqw 12/24/2026"),
        ("lsf", "UNKWN"),
        ("lsf", "ZOMBI"),
        ("lsf", "PSUSP\n The job has reached its pre-execution retry limit;"),
        ("pbs", "    job_state = H\n    Hold_Types = s\n    run_count = 21"),
        ("pbs", "    job_state = H\n    comment = job held, too many failed attempts to run"),
        ("pbs", "    job_state = H\n    Hold_Types = p"),
        ("sbatch", "PENDING launch failed requeued held"),
        ("sbatch", "PENDING user_env_retrieval_failed_requeued_held"),
        ("sbatch", "PENDING JobHoldMaxRequeue"),
        ("sbatch", "REQUEUE_HOLD job requeued in held state"),
        ("sbatch", "SPECIAL_EXIT JobHeldUser"),
    ],
)
def test_a_job_that_will_never_end_is_cancelled_and_fails(name, reply, commands, tmp_path):
    commands(f"echo '{reply}'", "qstat", "bjobs", "squeue")
    commands('echo "$@" > cancelled', "qdel", "bkill", "scancel")
    assert (status(name), (tmp_path / "cancelled").read_text()) == ("failed", "41\n")


@pytest.mark.parametrize(
    ("name", "reply"),
    [
        *(("sge", f"41 0.5 gatepipe me {state} 12/24/2026") for state in ("qw", "hqw", "Rq", "hRwq")),
        ("lsf", "PSUSP\n Job was suspended by the user while pending;"),
        ("pbs", "    job_state = H\n    Hold_Types = u\n    run_count = 1"),
        ("pbs", "    job_state = H\n    Hold_Types = s\n    Variable_List = A=job_state = F,B=failed"),
        ("sbatch", "PENDING JobHeldUser"),
        ("sbatch", "PENDING JobHeldAdmin"),
    ],
)
def test_a_job_that_is_requeued_or_that_a_person_holds_is_still_queued(name, reply, commands):
    commands(f"echo '{reply}'", "qstat", "bjobs", "squeue")
    state = subprocess.check_output([profiles()[name] / "status.sh", "41", "state"], text=True)
    assert (state, status(name)) == ("queued\n", "running")


@pytest.mark.parametrize(
    ("here", "outdir", "more"),
    [
        ("work", "o'$(touch ran)'", []),
        ("w$(touch ran)", "results", []),
        ("work", "results", ["title=it's `touch ran`"]),
    ],
)
def test_a_name_that_the_shell_would_run_is_refused(here, outdir, more, commands, tmp_path, warm_python):
    commands('touch submitted; for script; do :; done; "$script" >&2; echo 41', "qsub")
    commands("echo Unknown Job Id", "qstat")
    (tmp_path / here).mkdir()
    options = ["--profile", profiles()["pbs"], "--retries=0", "--seconds-between-status-checks=1"]
    options += ["-s", bundle_root() / "Snakefile", "--until", "ingest", "--config", f"outdir={outdir}", *more]
    done = subprocess.run(
        [warm_python, "-m", "snakemake", *options], cwd=here, capture_output=True, text=True
    )
    assert not [*tmp_path.rglob("ran"), *tmp_path.rglob("submitted")]
    assert done.returncode == 1 and re.search("gatepipe: error: .*touch ran.* shell", done.stderr)


def test_a_job_on_another_slurm_cluster_is_asked_for_and_cancelled_there(commands, tmp_path):
    commands('case "$*" in *"--jobs=41 --clusters=far") echo "CLUSTER: far"; echo TIMEOUT; esac', "squeue")
    commands('echo "$@" >> cancelled', "scancel")
    assert status("sbatch", "41;far") == "failed"
    subprocess.check_call([profiles()["sbatch"] / "cancel.sh", "41;far", "42"])
    assert (tmp_path / "cancelled").read_text() == "--clusters=far 41\n42\n"


@pytest.mark.parametrize(
    ("state", "second", "cancelled"), [("PEND", "1", False), ("RUN", "2", True), ("DONE", "2", False)]
)
def test_only_a_job_that_is_still_queued_is_taken_over(state, second, cancelled, commands, tmp_path):
    commands('echo >> count; echo "Job <$(grep -c "" count)> is submitted."', "bsub")
    commands(f"echo {state}", "bjobs")
    commands("touch cancelled", "bkill")

    def submit(*outputs):
        words = [script("shared/submit.sh"), script("lsf/status.sh"), *outputs, "--", "bsub"]
        return subprocess.check_output(words, text=True).strip()

    assert [submit("a", "b c"), submit("b c", "a")] == ["1", second]
    assert (tmp_path / "cancelled").exists() == cancelled
    assert submit("other") != second
