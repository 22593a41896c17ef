import csv

import numpy as np
import pandas as pd
import pytest

from gatepipe.store import tsv
from gatepipe.store.versions import DamagedFileError


def test_labels_and_numbers_come_back_exactly(tmp_path, monkeypatch):
    monkeypatch.setattr(tsv, "_ROWS_AT_ONCE", 3)
    labels = ["007", "NA", " a ", "=1+1", '"', 'say "a"', "a\tb", "a\nb", "a\rb", "a\\t", "遺伝子"]
    numbers = [0.1 + 0.2, 5e-324, 1e-300, 1.0, 0.0, -1e22, np.inf, 1 / 3, 1 - 1e-16, 123456.789, 2.5]
    tsv.write_tsv(tmp_path / "t.tsv", pd.DataFrame({"label": labels, "number": numbers}))
    with (tmp_path / "t.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert [row["label"] for row in rows] == labels
    assert [float(row["number"]) for row in rows] == numbers


def test_plain_cells_are_bare_and_missing_ones_empty(tmp_path):
    frame = pd.DataFrame({"id": ["a b", None], "z": [np.nan, 1.5], "chosen": [True, False], "n": [7, 8]})
    tsv.write_tsv(tmp_path / "t.tsv", frame)
    assert (tmp_path / "t.tsv").read_bytes() == b"id\tz\tchosen\tn\na b\t\t1\t7\n\t1.5\t0\t8\n"


@pytest.mark.parametrize("content", ["", "fdr\n0.05\n0.0"])
def test_a_table_that_is_cut_short_is_named(tmp_path, content):
    (tmp_path / "t.tsv").write_text(content)
    with pytest.raises(DamagedFileError, match=r"t\.tsv is cut short"):
        tsv.read_tsv(tmp_path / "t.tsv")
