import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("GATEPIPE_TEST_DATA")
    if not folder:
        pytest.skip("GATEPIPE_TEST_DATA is unset, and the reference data is not ours to ship")
    return Path(folder).resolve()
