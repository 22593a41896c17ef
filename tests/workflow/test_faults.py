"""Bad input, kills and damage end in a message, and the next run ends in the right tables."""

import os
import resource
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

TABLES, ROWS = "results/a/hypotheses.tsv", "results/a/work/rows.parquet"


def assert_fails_with(run, *words):
    assert run.status != 0
    assert "Traceback" not in run.text
    message = run.stdout or run.stderr
    assert "gatepipe: error: " in message
    for word in words:
        assert word in message


@contextmanager
def running_until(project, happened):
    """A run of the tables, frozen as soon as something has happened and then killed with all its jobs."""
    with (project.folder / "killed.log").open("w") as log:
        process = subprocess.Popen(
            project.command(TABLES), cwd=project.folder, stdout=log, stderr=log, start_new_session=True
        )
    try:
        while not happened():
            assert process.poll() is None, (project.folder / "killed.log").read_text()
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGSTOP)
        yield
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_a_misspelt_key_stops_the_run_before_any_job(project):
    before = project.published()
    project.config["gibbs"]["burnin"] = 5
    run = project.attempt()
    assert_fails_with(run, "'burnin'", "Did you mean 'burn_in'?")
    assert run.jobs == []
    assert project.published() == before


def test_a_source_that_differs_from_its_sha256_is_refused(project):
    project.config["datasets"][0]["sha256"] = "0" * 64
    assert_fails_with(project.attempt(), "a.csv is not the expected file")


@pytest.mark.parametrize("where", ["here", "on a cluster"])
def test_a_source_that_changes_as_ingestion_starts_is_refused(where, unstarted, tmp_path):
    swap, put_back = "cp -p a.csv kept; cat b.csv > a.csv", "cp -p kept a.csv"
    if where == "here":
        (tmp_path / "sitecustomize.py").write_text(
            "import os, sys, atexit\nif sys.orig_argv[-1].endswith('ingest.py'):\n"
            f"    os.system({swap!r})\n    atexit.register(os.system, {put_back!r})\n"
        )
        run = unstarted.attempt(ROWS, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    else:
        (unstarted.folder / "submit").write_text(f'{swap}; sh "$1" >&2; echo $?; {put_back}')
        run = unstarted.attempt(
            *[ROWS, "--executor=cluster-generic", "--jobs=1", "--seconds-between-status-checks=1"],
            "--cluster-generic-submit-cmd=sh submit",
            "--cluster-generic-status-cmd=s() { [ $1 = 0 ] && echo success || echo failed; }; s",
        )
    assert_fails_with(run, "a.csv changed")
    assert unstarted.planned(ROWS) == ["ingest a"]


def test_a_bad_file_gives_its_line_and_keeps_its_results_while_the_others_show_theirs(project):
    before, project.config["title"] = project.published(), "New"
    (project.folder / "b.csv").write_text("group,z\nx,1.5\nx,high\ny,2\n")
    run = project.attempt("--keep-going")
    assert_fails_with(run, "b.csv", "line 3", "high")
    assert run.stdout.startswith("a: 480 hypotheses") and "Report: results/a/report.html" in run.stdout
    assert "b: " not in run.stdout and "Index:" not in run.stdout
    after = project.published()
    assert after.keys() == before.keys()
    assert [str(file) for file in after if after[file] != before[file]] == ["a/report.html"]


def test_one_bad_dataset_does_not_stop_the_others(unstarted, finished):
    (unstarted.folder / "b.csv").unlink()
    run = unstarted.attempt("--keep-going", "results/b/hypotheses.tsv", chain := "results/a/work/chain_1.npz")
    assert_fails_with(run, "b.csv", "no such file")
    assert (unstarted.folder / chain).read_bytes() == (finished.folder / chain).read_bytes()


def test_required_convergence_is_an_error_that_keeps_the_chains(project):
    before = project.published()
    project.config["datasets"][0]["gibbs"] = {"require_convergence": True}
    run = project.attempt()
    assert_fails_with(run, "not converged", "Raise gibbs.draws")
    assert run.jobs == ["converge a"]
    assert "a: " not in run.stdout
    assert len(list((project.results / "a" / "work").glob("chain_*.npz"))) == 2
    assert project.published() == before


def test_a_second_run_is_refused_and_kills_at_every_stage_end_in_the_same_tables(unstarted, finished):
    bookkeeping = unstarted.results / "a" / ".gatepipe"
    for step in ("ingest", "gibbs_chain_1", "score", "tables"):
        with running_until(unstarted, lambda step=step: any(bookkeeping.glob(f"{step}.*.partial"))):
            second = unstarted.attempt(TABLES)
        assert_fails_with(second, "Another run is writing results/a")
        assert second.jobs == []
    unstarted.run(TABLES)
    assert unstarted.tables("a") == finished.tables("a")
    assert not list(unstarted.results.rglob("*.partial"))


def test_a_job_that_is_killed_alone_is_named(project):
    # The system kills a process that passes this limit, as it does one that takes too much memory.
    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    project.config["datasets"][0]["gibbs"] = {"chains": 1, "burn_in": 10**9}
    run = project.attempt(TABLES, preexec_fn=limit)
    assert_fails_with(run, "gibbs_chain_1 of a was stopped", "memory or time")
    assert (project.results / "a" / ".gatepipe" / "gibbs_chain_1.checkpoint.npz").exists()


def test_a_truncated_file_is_named_and_then_made_again(project, finished):
    damaged = project.results / "a" / "work" / "scores.npz"
    os.truncate(damaged, damaged.stat().st_size // 2)
    assert_fails_with(project.attempt(TABLES), "results/a/work/scores.npz is cut short or damaged")
    project.run(TABLES)
    assert project.tables("a") == finished.tables("a")


def test_a_full_disk_leaves_the_last_results_and_the_next_run_replaces_them(project):
    before, room = project.published(), len(project.tables("a")[0]) - 1000

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    project.config["alpha"] = 0.2
    assert_fails_with(project.attempt(TABLES, preexec_fn=limit), f"{TABLES} could not be written")
    assert project.published() == before
    assert not [*project.results.rglob("*.partial"), *project.results.rglob("last_good")]
    assert project.run(TABLES).jobs == ["write_tables a"]
    assert project.summary("a")["alpha"] == 0.2
    assert project.planned(TABLES) == []


def test_a_kill_leaves_the_last_results_and_the_next_run_replaces_them(project):
    before = project.published()
    project.config["datasets"][0]["model"] = {"dependence": "ignore"}
    with running_until(project, lambda: any(project.results.glob("a/.gatepipe/tables.*.partial"))):
        pass
    assert project.published() == before
    assert "write_tables a" in project.planned(TABLES)


def test_new_tables_are_not_left_beside_a_report_that_could_not_be_renewed(project):
    before, project.config["alpha"] = project.published(), 0.2
    (project.results / "a" / ".gatepipe" / "report.checkpoint.npz").mkdir()
    run = project.attempt("results/a/report.html")
    assert run.status != 0 and "write_tables a" in run.jobs
    assert project.published() == before
    assert {"write_tables a", "report a"} <= set(project.planned())


def test_a_source_that_has_gone_is_an_error_although_its_results_are_there(project):
    before = project.published()
    project.config["datasets"][0]["source"] = "elsewhere.csv"
    assert_fails_with(project.attempt(), "elsewhere.csv", "no such file")
    assert project.published() == before


def test_tables_are_not_written_from_steps_of_other_settings(project):
    project.config["seed"] = 2
    run = project.attempt(TABLES, "--rerun-triggers", "mtime", "--forcerun", "write_tables")
    assert_fails_with(run, "another seed")


@pytest.mark.parametrize("fault", ["source", "source and no records", "chains"])
def test_a_step_that_failed_is_run_again_even_with_no_hooks(project, fault):
    # Snakemake records the params of a failed job as if it had finished.
    if fault == "chains":
        project.config["model"]["min_effect"] = 1
        for chain in (1, 2):
            (project.results / "a" / ".gatepipe" / f"gibbs_chain_{chain}.checkpoint.npz").mkdir()
        chains = [f"results/a/work/chain_{chain}.npz" for chain in (1, 2)]
        assert project.attempt(*chains, "--no-hooks", "--keep-going").status != 0
    else:
        (project.folder / "a.csv").write_text("group,z\nx,high\n")
        if "no records" in fault:
            shutil.rmtree(project.folder / ".snakemake")
        assert project.attempt(TABLES, "--no-hooks").status != 0
    assert "gibbs_chain a 2" in project.planned(TABLES)
