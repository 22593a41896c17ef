from types import SimpleNamespace

from gatepipe.config.settings import resolve
from gatepipe.pipeline import closing, terminal


def test_progress_is_a_line_now_and_then(monkeypatch, capsys):
    clock = iter([0, 5, 20, 25, 400])
    monkeypatch.setattr(terminal, "time", SimpleNamespace(monotonic=clock.__next__))
    terminal.show_progress("a, chain 1", ((done, 1000) for done in [100, 105, 120, 125, 980]))
    assert capsys.readouterr().err.splitlines() == [
        "gatepipe: a, chain 1: 12%, about 15 min left",
        "gatepipe: a, chain 1: 98%, about 9 s left",
    ]


def test_failed_fits_of_a_study_are_shown(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "summary.tsv").write_text("method\tfailed\ngate1\t0\ngate1_em\t3\n")
    lines = closing.results(resolve({}), tmp_path, ["study"])
    assert lines[1] == "  Warning: fits failed in 1 of its rows. The column `failed` counts them."
