import gzip
import lzma
from types import SimpleNamespace

import numpy as np
import pytest

from gatepipe.config.settings import resolve
from gatepipe.pipeline import resources
from gatepipe.store.versions import encode_header

AFTER_INGEST = "gibbs_chain converge score em guard gate1 gate2 competitors tables workbook figures report"
EXAMPLE = SimpleNamespace(name="example")


@pytest.mark.parametrize("step", AFTER_INGEST.split())
def test_requests_grow_with_the_data_within_the_stated_limits(step):
    sizes, settings = (4000, 10**6, 10**7), resolve({})
    small, million, ten_million = (resources.memory_mb(settings, step, rows) for rows in sizes)
    assert small < million <= 2000 and million < ten_million <= 8000
    small, million, ten_million = (resources.minutes(settings, step, EXAMPLE, rows) for rows in sizes)
    assert small <= million < ten_million


def test_a_matrix_asks_for_memory_by_its_samples(tmp_path):
    (tmp_path / "samples.csv").write_text("sample,arm\n" + "s,a\n" * 100)
    columns = {"samples": str(tmp_path / "samples.csv"), "contrast": "arm:b:a"}
    settings = resolve({"datasets": [{"name": "a", "source": "matrix.csv", "columns": columns}]})

    assert 2000 < resources.memory_mb(settings, "ingest", 500_000) < 3000
    assert resources.memory_mb(settings, "gate1", 500_000) == resources.memory_mb(
        resolve({}), "gate1", 500_000
    )


def test_only_large_data_gets_threads_and_long_chains_more_time():
    assert [resources.threads_for(rows) for rows in (4000, 200_000, 10**7)] == [1, 2, 4]
    usual, long = (resolve({"gibbs": gibbs}) for gibbs in ({}, {"thin": 100}))
    assert resources.minutes(long, "gibbs_chain", EXAMPLE, 10**6) > resources.minutes(
        usual, "gibbs_chain", EXAMPLE, 10**6
    )


@pytest.fixture(scope="module")
def lines():
    values = np.random.default_rng(0).normal(size=700_000).tolist()
    return "".join(f"{row // 50},{z:.2f}\n" for row, z in enumerate(values))


@pytest.mark.parametrize(
    "pack", [bytes, lambda text: gzip.compress(text, 1), lambda text: lzma.compress(text, preset=0)]
)
@pytest.mark.parametrize("padding", ["", ",a long note that every row repeats"])
def test_the_rows_of_a_source_are_guessed_high_but_not_wildly(pack, padding, lines, tmp_path):
    (tmp_path / "source").write_bytes(pack(lines.replace("\n", f"{padding}\n").encode()))
    assert 1 <= resources.rows_of([tmp_path / "source"], tmp_path / "no counts") / lines.count("\n") <= 1.6


def test_the_count_wins_once_there_is_one(tmp_path):
    (tmp_path / "counts.json").write_bytes(encode_header({"rows": 7}))
    assert resources.rows_of([tmp_path / "source"], tmp_path / "counts.json") == 7


def test_a_wide_table_has_a_row_for_each_cell(tmp_path):
    (tmp_path / "wide").write_text("gene,a,b,c\n" + "x,0.5,-1.25,2\n" * 100)
    assert resources.rows_of([tmp_path / "wide"], None, wide=True) == 300
