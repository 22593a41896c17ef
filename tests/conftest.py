import os
from pathlib import Path

import pytest

NO_REFERENCE_DATA = "GATEPIPE_TEST_DATA is unset, and the reference data is not ours to ship"

# Snakemake's SLURM plugin runs `scontrol` at every start, which would ask DNS or a real cluster.
os.environ["SLURM_CONF"] = os.devnull


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips",
        action="store_true",
        help="fail a test that would be skipped for want of a tool, such as a browser or SLURM",
    )


def pytest_collection_modifyitems(items):
    """Whole runs go first, so that parallel workers end together."""
    slowest = {"hpc": 0, "workflow": 1, "cli": 2}
    items.sort(key=lambda item: slowest.get(item.path.parent.name, len(slowest)))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


def _refuse_skip(report, config):
    if config.getoption("--no-skips") and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[-1]
        if NO_REFERENCE_DATA not in reason:
            report.outcome, report.longrepr = "failed", f"{reason} (a failure under --no-skips)"
    return report


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("GATEPIPE_TEST_DATA")
    if not folder:
        pytest.skip(NO_REFERENCE_DATA)
    return Path(folder).resolve()
