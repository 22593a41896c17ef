import pytest

from gatepipe.pipeline.config import resolve
from gatepipe.pipeline.job import STAGES
from gatepipe.pipeline.plan import Task
from gatepipe.pipeline.resources import request
from gatepipe.pipeline.stored import encode_header

AFTER_INGEST = ["gibbs_chain", "converge", "score", "em", *STAGES, "tables", "workbook", "figures", "report"]


@pytest.fixture
def asked(tmp_path):
    def ask(step, rows, attempt=1, **config):
        counts = tmp_path / "a" / "work" / "counts.json"
        counts.parent.mkdir(parents=True, exist_ok=True)
        counts.write_bytes(encode_header({"rows": rows}))
        datasets = [{"name": "a", "source": str(tmp_path / "a.csv")}]
        return request(
            resolve({"outdir": str(tmp_path), "datasets": datasets} | config), Task(step, "a"), attempt
        )

    return ask


@pytest.mark.parametrize("step", AFTER_INGEST)
def test_requests_grow_with_the_data_within_the_stated_limits(asked, step):
    small, million, ten_million = (asked(step, rows) for rows in (4000, 10**6, 10**7))
    assert small.mem_mb < million.mem_mb <= 2000
    assert million.mem_mb < ten_million.mem_mb <= 8000
    assert small.runtime <= million.runtime < ten_million.runtime


def test_a_retry_asks_for_more(asked):
    first, second = asked("gibbs_chain", 10**6), asked("gibbs_chain", 10**6, attempt=2)
    assert (second.mem_mb, second.runtime) == (2 * first.mem_mb, 2 * first.runtime)


def test_only_large_data_gets_threads_and_long_chains_more_time(asked):
    assert [asked("gibbs_chain", rows).threads for rows in (4000, 200_000, 10**7)] == [1, 2, 4]
    assert asked("gibbs_chain", 10**6, gibbs={"thin": 100}).runtime > asked("gibbs_chain", 10**6).runtime


def test_ingest_goes_by_the_source_and_not_by_an_earlier_runs_count(asked, tmp_path):
    before = asked("ingest", 10**7)
    (tmp_path / "a.csv").write_bytes(bytes(1_000_000))
    assert asked("ingest", 1).mem_mb > before.mem_mb
