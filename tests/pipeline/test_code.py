import pkgutil
import subprocess
import sys

import pytest

from gatepipe.pipeline import steps
from gatepipe.pipeline.code import imported_by
from gatepipe.pipeline.paths import PACKAGE

STEPS = [module.name for module in pkgutil.iter_modules(steps.__path__)]
DRAWING = {"figures", "report", "workbook", "index", "study_figures", "calibration_summary", "ayp_comparison"}
COMPILED = {"gibbs_chain", "em", "score", "study_batch", "calibration_batch"}


def loaded_by(statement):
    script = f"{statement}; import sys; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=PACKAGE.parent, capture_output=True, check=True)
    return set(done.stdout.decode().split())


@pytest.mark.parametrize("step", STEPS)
def test_the_digest_covers_all_that_python_loads_and_that_is_little(step):
    loaded = loaded_by(f"import gatepipe.pipeline.steps.{step}")
    assert {module for module in loaded if module.startswith("gatepipe.")} <= imported_by(step)
    assert ("numba" in loaded) == (step in COMPILED)
    assert "snakemake" not in loaded


def test_imports_inside_functions_count():
    assert {"gatepipe.ingest.workbook", "gatepipe.ingest.r_file", "rdata"} <= imported_by("ingest")


@pytest.mark.parametrize("step", sorted(set(STEPS) - DRAWING))
def test_no_computation_depends_on_the_report(step):
    assert not [
        module for module in imported_by(step) if module.startswith(("gatepipe.report", "matplotlib"))
    ]


def test_planning_loads_no_numerical_library():
    assert not loaded_by("from gatepipe.pipeline import closing, locks, resources") & {"numpy", "pandas"}
