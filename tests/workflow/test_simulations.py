"""The targets `study` and `calibration`."""

import shutil

import pandas as pd
import pytest
import yaml

from gatepipe.config.paths import bundle_root
from gatepipe.config.settings import resolve

SHORT = {"burn_in": 20, "draws": 20, "thin": 1}
GRID = {"name": "tiny", "groups": 40, "size": 5, "pi2": 0.4, "pi1": [0.5]}
CALIBRATION_TABLE = "results/a/calibration/summary.tsv"


@pytest.fixture(scope="module")
def simulated(finished, tmp_path_factory):
    project = finished.copy_to(tmp_path_factory.mktemp("simulated") / "project")
    del project.config["datasets"][1]
    project.config["study"] = {"replicates": 4, "batch": 2, "gibbs": SHORT, "grids": [GRID]}
    project.config["calibration"] = {"replicates": 4, "batch": 2, "gibbs": SHORT}
    project.first_run = project.run("study", "calibration")
    return project


@pytest.fixture
def project(simulated, tmp_path):
    return simulated.copy_to(tmp_path / "project")


def test_the_targets_add_to_a_finished_analysis(simulated):
    assert simulated.first_run.jobs == [
        *["calibration_batch a"] * 2,
        *["calibration_summary a", "index", "report a"],
        *["study_batch"] * 2,
        *["study_figures", "study_summary"],
    ]
    assert "Study: results/study/summary.tsv" in simulated.first_run.stdout
    assert f"Calibration: {CALIBRATION_TABLE}" in simulated.first_run.stdout
    assert "fits failed" not in simulated.first_run.stdout


@pytest.mark.parametrize("folder", ["study", "a/calibration"])
def test_a_summary_is_the_mean_of_the_replicates_that_are_kept(simulated, folder):
    summary = pd.read_csv(simulated.results / folder / "summary.tsv", sep="\t").set_index("method")
    rows = pd.read_parquet(simulated.results / folder / "replicates.parquet").query("method == 'gate1'")
    assert sorted(rows["replicate"]) == [0, 1, 2, 3]
    assert summary.loc["gate1", "fdr"] == pytest.approx(rows["fdr"].mean())


def test_the_pages_show_the_simulations(simulated, finished):
    assert "study/figures/" in (simulated.results / "index.html").read_text()
    with_calibration, without = (
        (each.results / "a" / "report.html").read_text() for each in (simulated, finished)
    )
    assert with_calibration.count("<table") == without.count("<table") + 1


@pytest.mark.parametrize("targets", [(), ("study",), ("calibration",)])
def test_no_target_then_has_anything_to_do(project, targets):
    assert project.planned(*targets) == []


def test_forcing_the_analysis_does_not_force_the_simulations(project):
    assert not [job for job in project.planned("--forceall") if job.startswith(("study", "calibration"))]


@pytest.mark.parametrize("change", [{"replicates": 6}, {"grids": [GRID | {"pi1": [0.5, 0.7]}]}])
def test_a_larger_study_runs_only_the_new_batches(project, change):
    project.config["study"] |= change
    batches = ["study_batch"] * (1 if "replicates" in change else 2)
    assert project.planned("study") == ["index", *batches, "study_figures", "study_summary"]


def test_the_study_does_not_depend_on_the_size_of_a_batch(project, simulated):
    project.config["study"]["batch"] = 4
    project.run("results/study/summary.tsv")
    first, second = ((each.results / "study" / "summary.tsv").read_bytes() for each in (simulated, project))
    assert first == second


def test_a_stale_calibration_leaves_the_report(project, finished):
    project.config["calibration"]["replicates"] = 6
    run = project.run()
    assert run.jobs == ["index", "report a"]
    assert "results/a/calibration is out of date" in run.stdout
    report, without = ((each.results / "a" / "report.html").read_text() for each in (project, finished))
    assert report == without


def test_a_new_fit_makes_the_calibration_and_the_study_stale(project):
    project.config["gibbs"]["scores"] = "plug_in"
    project.config["model"]["dependence"] = "auto"
    project.config["study"]["replicates"] = 6
    run = project.run()
    assert not [job for job in run.jobs if job.startswith(("study", "calibration"))]
    assert "results/a/calibration is out of date" in run.stdout
    assert "study/figures/" not in (project.results / "index.html").read_text()


def test_the_order_of_the_targets_does_not_count(project):
    project.config["calibration"]["replicates"] = 6
    text = project.run("-n", "all", "calibration").text
    assert text.index("rule calibration_summary:") < text.index("rule report:")
    assert "before update" not in text.partition("rule report:")[2].partition("output:")[0]


def test_deleted_simulations_leave_the_pages(project):
    shutil.rmtree(project.results / "a" / "calibration")
    shutil.rmtree(project.results / "study" / "figures")
    assert project.planned() == ["index", "report a"]


def test_the_papers_whole_study_plans_and_needs_no_dataset(new_project):
    preset = yaml.safe_load((bundle_root() / "workflow" / "presets" / "paper-study.yaml").read_text())
    batches = resolve(preset).study_batches
    assert sum(batch["stop"] - batch["first"] for batch in batches.values()) == 156 * 1000
    expected = ["index", *["study_batch"] * len(batches), "study_figures", "study_summary"]
    assert new_project(preset).planned("study") == expected
