"""The workflow on a real SLURM, through its plugin and through cluster-generic."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from subprocess import PIPE, STDOUT

import pytest

from tests.hpc.slurm_cluster import Unavailable, single_node_slurm, wait_until

CHAINS = 2
CONFIG = {
    "gibbs": {"chains": CHAINS, "thin": 10},
    "study": {
        "replicates": 2,
        "grids": [{"name": "small", "groups": 50, "size": 10, "pi1": 0.5, "pi2": 0.3}],
    },
}
TABLES = ("example/hypotheses.tsv", "example/groups.tsv", "study/summary.tsv")
EVERYTHING = ("all", "study")
# The figures take as long as all the rest, so only one of the runs draws them.
TABLES_ONLY = ("tables", "results/study/summary.tsv")
QUICK = "--seconds-between-status-checks=1"
NO_ACCOUNTING = ("--slurm-status-command=squeue", "--slurm-init-seconds-before-status-checks=1")


@pytest.fixture(scope="module")
def cluster():
    try:
        with single_node_slurm() as running:
            yield running
    except Unavailable as reason:
        pytest.skip(str(reason))


@contextmanager
def gatepipe_run(folder, *arguments, env=None):
    (folder / "config.yaml").write_text(json.dumps(CONFIG))
    command = [sys.executable, "-m", "gatepipe", "run", *arguments]
    with subprocess.Popen(
        command, cwd=folder, env=env, stdout=PIPE, stderr=STDOUT, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def finish(process, status=0):
    output, _ = process.communicate(timeout=600)
    assert process.returncode == status, output
    return output


def tables(folder):
    return {name: (folder / "results" / name).read_bytes() for name in TABLES}


def wait_for_a_chain(process, folder):
    def started():
        assert process.poll() is None, process.stdout.read()
        return list(folder.glob("results/example/logs/gibbs_chain_*"))

    wait_until(started, "a chain to start", 300)


@pytest.fixture(scope="module")
def local_tables(cluster, tmp_path_factory, warm_jobs):
    folder = tmp_path_factory.mktemp("local")
    with gatepipe_run(folder, "--", *TABLES_ONLY, env=os.environ | warm_jobs) as process:
        finish(process)
    return tables(folder)


def test_slurm_listens_on_loopback_only(cluster):
    assert cluster.listening() == {"127.0.0.1"}


def test_a_machine_with_a_configuration_of_its_own_is_left_alone(tmp_path):
    config = tmp_path / "slurm.conf"
    config.write_text("ClusterName=theirs")

    with pytest.raises(Unavailable, match="of its own"), single_node_slurm(config):
        pass

    assert config.read_text() == "ClusterName=theirs"


def test_the_plugin_gives_the_local_tables_in_a_handful_of_submissions(
    cluster, local_tables, tmp_path, warm_jobs
):
    earlier = cluster.jobs()

    arguments = ("--profile", "slurm", "--", *EVERYTHING, QUICK, *NO_ACCOUNTING)
    with gatepipe_run(tmp_path, *arguments, env=cluster.env | warm_jobs) as process:
        output = finish(process)

    assert tables(tmp_path) == local_tables
    assert "results/example/report.html" in output
    submitted = [job for job in cluster.jobs() if job not in earlier]
    # A job's comment names its rule or group.
    comments = cluster.call("squeue", "-h", "-t", "all", "-o", "%k", "-j", ",".join(submitted)).splitlines()
    analysis = [comment for comment in comments if "study" not in comment]
    assert CHAINS < len(analysis) <= CHAINS + 3, comments
    assert len(analysis) < len(comments)


def test_cluster_generic_gives_the_local_tables_after_scancel(cluster, local_tables, tmp_path, warm_jobs):
    arguments = ("--profile", "sbatch", "--", *TABLES_ONLY, QUICK)
    with gatepipe_run(tmp_path, *arguments, "--retries=0", env=cluster.env) as process:
        wait_for_a_chain(process, tmp_path)
        cluster.drain()
        output = finish(process, status=1)
    assert "stopped before it finished" in output
    assert not (tmp_path / "results" / TABLES[0]).exists()

    with gatepipe_run(tmp_path, *arguments, env=cluster.env | warm_jobs) as process:
        finish(process)

    assert tables(tmp_path) == local_tables


PROFILES = {"sbatch": (), "slurm": NO_ACCOUNTING}


@pytest.mark.parametrize("profile", PROFILES)
def test_ctrl_c_during_a_status_round_cancels_the_submitted_jobs(profile, cluster, tmp_path):
    # While this squeue runs, Snakemake believes that it has no jobs.
    slow = 'case "$*" in *--states=all*) touch asking; sleep 4; esac'
    (tmp_path / "squeue").write_text(f'#!/bin/sh\n{slow}\nexec {shutil.which("squeue")} "$@"')
    (tmp_path / "squeue").chmod(0o755)
    env = cluster.env | {"PATH": f"{tmp_path}:{cluster.env['PATH']}"}
    arguments = ("--profile", profile, "--", QUICK, *PROFILES[profile])
    with cluster.paused(), gatepipe_run(tmp_path, *arguments, env=env) as process:
        wait_until(lambda: cluster.jobs("pending"), "a submission")
        (tmp_path / "asking").unlink(missing_ok=True)
        wait_until((tmp_path / "asking").exists, "a status round")
        process.send_signal(signal.SIGINT)
        finish(process, status=130)
        assert cluster.jobs("pending,running") == []


@pytest.mark.parametrize(("profile", "seeds"), [("sbatch", (1, 2, 2)), ("slurm", (1, 1))])
def test_a_killed_runs_job_is_taken_over_or_cancelled(profile, seeds, cluster, tmp_path):
    arguments = ("--profile", profile, "--", "--until", "ingest", QUICK, *PROFILES[profile])
    queued = None
    with cluster.paused():
        for count, seed in enumerate(seeds, 1):
            with gatepipe_run(tmp_path, f"--seed={seed}", *arguments, env=cluster.env) as process:
                wait_until(lambda count=count: submissions(tmp_path, count), "a submission")
                earlier, (queued,) = queued, cluster.jobs("pending")
                # Only the generic profile takes a job over, and only under the same settings.
                assert (queued == earlier) == (count == 3)
                if queued == earlier:
                    cluster.call("scontrol", "update", "PartitionName=main", "State=UP")
                    finish(process)
                else:
                    os.killpg(process.pid, signal.SIGKILL)
    cluster.drain()


@pytest.mark.parametrize("profile", PROFILES)
def test_a_job_that_is_held_after_a_failed_start_is_cancelled_and_fails(profile, cluster, tmp_path):
    arguments = ("--profile", profile, "--", "--until", "ingest", "--retries=0", QUICK, *PROFILES[profile])
    earlier = cluster.jobs("cancelled")
    with cluster.failing_to_start_a_job(), gatepipe_run(tmp_path, *arguments, env=cluster.env) as process:
        finish(process, status=1)
    assert len(cluster.jobs("cancelled")) == len(earlier) + 1


def test_the_plugin_is_given_no_name_that_its_shell_would_run(cluster, tmp_path):
    earlier = cluster.jobs()
    arguments = ("--out", "o$(touch ran)", "--profile", "slurm", "--", "--retries=0", QUICK, *NO_ACCOUNTING)
    with gatepipe_run(tmp_path, *arguments, env=cluster.env) as process:
        assert "cannot be passed safely" in finish(process, status=1)
    assert cluster.jobs() == earlier and not (tmp_path / "ran").exists()


def submissions(folder, count):
    logs = "".join(log.read_text() for log in folder.glob(".snakemake/log/*"))
    return len(re.findall("external jobid|SLURM jobid", logs)) >= count
