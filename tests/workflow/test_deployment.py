"""The same tables with no shared disk, and under conda."""

import os
import shutil
import sys
from pathlib import Path

import pytest

TABLES = "results/a/hypotheses.tsv"
# Runs a job at once, in a new folder that stands for a node's own disk.
NODE = 'n() {{ (cd "$(mktemp -d -p ..)" && cp ../project/settings.yaml . && sh "$1" >&2); echo $?; }}; n'


@pytest.mark.parametrize(
    ("step", "file"),
    [("em", "work/em.npz"), pytest.param("tables", "hypotheses.tsv", marks=pytest.mark.deployment)],
)
def test_a_storage_plugin_needs_no_shared_disk(step, file, unstarted, finished, tmp_path, monkeypatch):
    if not shutil.which("rsync"):
        pytest.skip("the fs storage plugin needs rsync")
    del unstarted.config["datasets"][1]
    storage = ["--default-storage-provider=fs", f"--default-storage-prefix={tmp_path / 'storage'}"]
    remote = [
        "--shared-fs-usage=none",
        "--executor=cluster-generic",
        "--jobs=2",
        f"--cluster-generic-submit-cmd={NODE}",
    ]
    remote += ["--cluster-generic-status-cmd=s() { [ $1 = 0 ] && echo success || echo failed; }; s"]
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    unstarted.run("--until", step, *storage, *remote, "--seconds-between-status-checks=1")

    assert not unstarted.results.exists()
    assert (tmp_path / "storage/results/a" / file).read_bytes() == (
        finished.results / "a" / file
    ).read_bytes()
    assert unstarted.planned("--until", step, *storage) == []
    shutil.rmtree(unstarted.folder / ".snakemake")
    assert f"{step} a" in unstarted.planned("--until", step, *storage)


@pytest.mark.deployment
def test_conda_gives_the_same_tables(unstarted, finished):
    run = unstarted.run(TABLES, "--sdm", "conda")
    assert "Activating conda environment" in run.text
    assert unstarted.summary("a")["provenance"]["versions"]["python"].startswith("3.12")
    assert unstarted.tables("a") == finished.tables("a")
