import json

import pytest

from gatepipe.config.settings import resolve
from gatepipe.pipeline import closing
from tests.report.cases import analysed


@pytest.fixture
def lines_for(tmp_path):
    def lines_for(case):
        (tmp_path / "a").mkdir(exist_ok=True)
        (tmp_path / "a" / "summary.json").write_text(
            json.dumps({"format_version": 1} | analysed(case).summary())
        )
        (tmp_path / "a" / "report.html").touch()
        return closing.results(resolve({"datasets": [{"name": "a", "source": "a.csv"}]}), tmp_path, ["all"])

    return lines_for


def test_results_that_are_not_valid_say_so_first_and_show_no_gain(lines_for):
    lines = lines_for("not_valid")
    assert lines[0].startswith("a: These results are not valid") and "z_looks_unsigned" in lines[1]
    assert not any("BH" in line or line == "  The chains converged." for line in lines)
    assert "BH makes" in lines_for("plain")[1]


def test_plain_bh_is_shown_only_beside_another_null(lines_for):
    assert f"makes {analysed('empirical').plain_bh}." in " ".join(" ".join(lines_for("empirical")).split())
    assert "Plain BH" not in " ".join(lines_for("plain"))
