from pathlib import Path

import pytest

from gatepipe.pipeline import last_good


@pytest.mark.parametrize(("page_fails", "expected"), [(True, "old"), (False, "new")])
def test_results_are_all_old_or_all_new(page_fails, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path("results")
    (folder / "figures").mkdir(parents=True)
    files = [folder / "table.tsv", folder / "figures" / "a.png", folder / "page.html"]
    outputs = [files[0], folder / "figures", files[2], folder / "never made"]
    for file in files:
        file.write_text("old")

    last_good.keep(folder, outputs)
    for file in files:
        file.unlink()
    for file in files[:2] if page_fails else files:
        file.write_text("new")
    last_good.recover(folder, outputs)

    assert [file.read_text() for file in files] == [expected] * 3
    assert last_good.recoveries(folder) == page_fails
