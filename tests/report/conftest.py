import pytest
from PIL import Image

from gatepipe.report.content.catalog import FIGURES
from gatepipe.report.page.report import write_report
from tests.report.cases import PROVENANCE


@pytest.fixture(scope="session")
def blank_figures(tmp_path_factory):
    """Drawing the real ones takes seconds, and most tests of the page never look at them."""
    folder = tmp_path_factory.mktemp("figures")
    for stem in FIGURES:
        Image.new("RGB", (1500, 1080), "white").save(folder / f"{stem}.png")
    return folder


@pytest.fixture
def report_of(tmp_path, blank_figures):
    def write(result, **options):
        path = tmp_path / "report.html"
        write_report(
            result, path, **{"name": "trial", "provenance": PROVENANCE, "figures": blank_figures} | options
        )
        return path

    return write
