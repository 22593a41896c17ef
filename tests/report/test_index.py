import json
import re
from urllib.parse import unquote

import pandas as pd
import pytest

import gatepipe as gp
from gatepipe.report.page.index import write_index
from tests.report.cases import analysed, page_text

DATASETS = {"example": "plain", "a #1 <b>": "gaps"}


@pytest.fixture
def outdir(tmp_path):
    for name, case in DATASETS.items():
        (tmp_path / name).mkdir()
        summary = analysed(case).summary() | {"provenance": {"input": {"source": name}}}
        (tmp_path / name / "summary.json").write_text(json.dumps(summary))
        for file in ("report.html", "results.xlsx", "hypotheses.tsv", "groups.tsv"):
            (tmp_path / name / file).touch()
    for folder in ("study/figures", "ayp_comparison"):
        (tmp_path / folder).mkdir(parents=True)
        for file in ("rates.png", "rates.pdf", "rates.tsv"):
            (tmp_path / folder / file).touch()
    rows = {
        "setting": ["a", "b", "a", "a"],
        "method": ["sc", "sc", "gate2_oracle", "gate2_oracle"],
        "fdr": [0.055, 0.3, 0.9, 0.9],
        "selective_fdr": [0.9, 0.9, 0.03, 0.048],
        "failed": [1, 2, 0, 0],
    }
    same = {"alpha": 0.05, "replicates": 20, "departure": "none", "fdr_se": 0.004, "selective_fdr_se": 0.004}
    pd.DataFrame(rows | same).to_csv(tmp_path / "study/summary.tsv", sep="\t", index=False)
    return tmp_path


def index_of(outdir, **options):
    write_index(outdir, outdir / "index.html", **options)
    return (outdir / "index.html").read_text(encoding="utf-8")


def test_every_link_leads_to_a_file(outdir):
    markup = index_of(outdir, datasets=list(DATASETS), study=True, ayp_comparison=True)
    links = {unquote(link) for link in re.findall(r'(?:href|src)="(?!data:)([^"#]*)', markup)}
    assert {"a #1 <b>/report.html", "study/figures/rates.pdf", "ayp_comparison/rates.tsv"} < links
    assert all((outdir / link).is_file() for link in links)


def test_datasets_show_their_counts_warnings_and_whether_they_are_simulated(outdir):
    text = page_text(index_of(outdir, datasets=list(DATASETS), study=False))
    for case in DATASETS.values():
        assert f"GATE 1 discoveries {analysed(case).rejections['gate1']} " in text
    assert "example Simulated data" in text
    assert text.count("Simulated data") == 1
    assert "a #1 <b>" in text
    assert "missing_statistic" in text
    assert "Simulation study" not in text


def test_the_study_counts_settings_above_the_level_and_failed_fits(outdir):
    text = page_text(index_of(outdir, datasets=[], study=True))
    assert "SC FDR 0.300 1 of 2 3 GATE 2 (oracle) Selective FDR 0.048 0 of 1 0" in text


def test_a_truncated_summary_is_named(outdir):
    (outdir / "example/summary.json").write_text('{"hypo')
    with pytest.raises(gp.InputError, match=r"summary\.json is damaged"):
        index_of(outdir, datasets=["example"], study=False)
