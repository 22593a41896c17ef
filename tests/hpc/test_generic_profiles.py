"""The PBS, SGE and LSF profiles, against stand-ins for those schedulers' commands.

This checks the profiles' own shell code. It cannot show that a real scheduler accepts the submit lines.
"""

import os
import subprocess
import sys

import pytest

from gatepipe.cli.bundle import profiles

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
        ["3000MB", "90", "span[hosts=1] rusage[mem=3000MB]"],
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
def test_a_job_is_submitted_with_its_resources_and_seen_to_finish(name, commands, tmp_path):
    command, start, answer, wanted = SUBMISSIONS[name]
    commands(
        f'printf "%s\\n" "$@" > asked; for script; do :; done; {start}; "$script" >&2; echo "{answer}"',
        command,
    )
    (tmp_path / "Snakefile").write_text(ONE_JOB)

    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "snakemake",
            "--profile",
            profiles()[name],
            "--seconds-between-status-checks=1",
        ],
        capture_output=True,
        text=True,
        timeout=120,
    )

    assert done.returncode == 0, done.stderr
    assert (tmp_path / "done.txt").read_text().strip() == str(tmp_path)
    assert set(wanted) <= set((tmp_path / "asked").read_text().splitlines())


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
