import pytest
from PIL import Image

from gatepipe.report.content.catalog import FIGURES
from gatepipe.report.page.embedding import with_figures
from gatepipe.report.page.report import draft_report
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
    def write(result, figures=blank_figures, **options):
        path = tmp_path / "report.html"
        draft = draft_report(result, **{"name": "trial", "provenance": PROVENANCE} | options)
        path.write_bytes(with_figures(draft, figures))
        return path

    return write
