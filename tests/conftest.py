import os
import tempfile
from pathlib import Path

import pytest

from tests import warm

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


@pytest.fixture(scope="session")
def warm_python():
    # Not pytest's folder, whose path may be too long for a socket.
    with tempfile.TemporaryDirectory() as folder:
        python, server = warm.start(Path(folder))
        with server:
            yield python


@pytest.fixture(scope="session")
def warm_jobs(warm_python):
    """For the environment of a real run whose jobs need no signal or limit to reach them."""
    return {"PYTHONPATH": str(warm_python.parent)}
