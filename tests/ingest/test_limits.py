import openpyxl
import pytest
import rdata

from gatepipe.ingest.files import limits, text

WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "csv.gz": lambda frame, path: frame.to_csv(path, index=False),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "rds": lambda frame, path: rdata.write_rds(
        path, frame.astype({"group": "string[python]", "id": "string[python]"})
    ),
}


@pytest.mark.parametrize("extension", ["csv", "csv.gz", "parquet", "rds"])
def test_the_row_limit(extension, clean_frame, tmp_path, monkeypatch, assert_clean, refusal):
    WRITERS[extension](clean_frame, path := tmp_path / f"table.{extension}")
    monkeypatch.setattr(limits, "MAX_ROWS", 6)
    assert_clean(path)
    monkeypatch.setattr(limits, "MAX_ROWS", 5)
    assert "more than 5 rows" in refusal(path)


def test_too_long_a_file_is_refused_before_it_is_parsed(saved, monkeypatch, refusal):
    monkeypatch.setattr(limits, "MAX_ROWS", 1_000_000)
    monkeypatch.setattr(text, "read_blocks", lambda *_: pytest.fail("parsed"))
    assert "more than 1,000,000 rows" in refusal(saved("group,z\n" + "a,1\n" * 1_100_000))


def test_the_line_limit(saved, monkeypatch, refusal):
    monkeypatch.setattr(limits, "MAX_LINE_LENGTH", 1000)
    assert "A line is longer than 1,000" in refusal(saved("group,z\n" + "a,1," * 600_000))


@pytest.mark.parametrize("extension", ["xlsx", "rds"])
def test_the_limit_on_unpacked_size(extension, clean_frame, tmp_path, monkeypatch, refusal):
    WRITERS[extension](clean_frame, path := tmp_path / f"table.{extension}")
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100)
    assert "unpacks to more than" in refusal(path)


def test_a_stray_cell_far_from_the_table(tmp_path, refusal):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "group", "stray"
    book.save(tmp_path / "table.xlsx")
    assert "reaches to cell XFD1048576" in refusal(tmp_path / "table.xlsx")
