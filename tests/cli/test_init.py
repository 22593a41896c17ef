import os
import re
from pathlib import Path

from gatepipe.cli.main import main


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_init_writes_a_config_a_snakefile_and_profiles(tmp_path):
    folder = tmp_path / "new" / "project"

    assert main(["init", str(folder)]) == 0

    written = {str(path.relative_to(folder)) for path in contents(folder)}
    assert {"config.yaml", "Snakefile", "profiles/shared/jobscript.sh"} <= written
    assert {f"profiles/{name}/config.yaml" for name in ("default", "slurm", "pbs", "sge", "lsf")} <= written
    assert os.access(folder / "profiles/pbs/status.sh", os.X_OK)


def test_init_points_to_pages_that_can_be_opened_from_the_project(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["init"])

    said = capsys.readouterr().out + Path("config.yaml").read_text()
    pages = [Path(page) for page in re.findall(r" (?:at|in) (.+\.md)", said)]
    assert [page.name for page in pages if page.is_file()] == ["README.md", "configuration.md"]


def test_init_overwrites_nothing_and_adds_what_is_missing(tmp_path, capsys):
    main(["init", str(tmp_path)])
    for name in ("config.yaml", "profiles/slurm/config.yaml"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    (tmp_path / "Snakefile").unlink()

    assert main(["init", str(tmp_path)]) == 0

    assert contents(tmp_path) == before
    assert "Kept as they were: config.yaml" in capsys.readouterr().out


def test_init_does_not_write_through_a_dangling_link(tmp_path):
    (tmp_path / "config.yaml").symlink_to(tmp_path / "elsewhere")
    assert main(["init", str(tmp_path)]) == 0
    assert not (tmp_path / "elsewhere").exists()


def test_init_on_a_file_is_an_error_that_names_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("data.csv").write_text("mine")

    assert main(["init", "data.csv"]) == 1

    assert capsys.readouterr().err.startswith("gatepipe: error: data.csv")
    assert Path("data.csv").read_text() == "mine"
