import os
import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import gatepipe as gp
from gatepipe.config.paths import bundle_root
from gatepipe.store.frames import read_frame
from tests.context.tables import crossed

SHORT = "gibbs: {chains: 1, burn_in: 30, draws: 20, thin: 1}\nem: {starts: 1}\n"


@pytest.mark.filterwarnings("ignore:.not_converged")
def test_the_pages_commands_run_and_agree(tmp_path, warm_jobs):
    cells = crossed(1, (300, 2)).rename(columns={"group": "gene"})
    cells = cells.assign(
        gene="g" + cells["gene"].astype(str), tissue=cells["across"].map({0: "early", 1: "late"})
    )
    cells[["gene", "tissue", "z"]].to_csv(tmp_path / "eqtl.tsv", sep="\t", index=False)
    cells.pivot(index="gene", columns="tissue", values="z").to_csv(tmp_path / "z_by_tissue.tsv", sep="\t")
    for tissue, rows in cells.groupby("tissue"):
        rows[["gene", "z"]].rename(columns={"gene": "id"}).to_csv(tmp_path / f"{tissue}.csv", index=False)
    (tmp_path / "short.yaml").write_text(SHORT)
    commands = re.findall(
        r"^gatepipe (run .*)", (bundle_root() / "docs" / "two-way.md").read_text(), re.MULTILINE
    )

    def run(command, name, target):
        words = [*shlex.split(command), "--config", "short.yaml", "--name", name, "--", target]
        subprocess.run(
            [sys.executable, "-m", "gatepipe", *words], cwd=tmp_path, env=os.environ | warm_jobs, check=True
        )

    tall, *others = commands
    run(tall, "a", "tables")
    method = gp.Gibbs(chains=1, burn_in=30, draws=20, thin=1)
    expected = gp.analyze(cells["z"], cells["gene"], across=cells["tissue"], method=method).across
    table = tmp_path / "results" / "a" / "across.tsv"
    pd.testing.assert_frame_equal(pd.read_csv(table, sep="\t"), expected, check_dtype=False)
    assert expected["gate1"][0] > 10

    for name, command in zip("bc", others, strict=True):
        run(command, name, f"results/{name}/work/rows.parquet")
        rows, _ = read_frame(tmp_path / "results" / name / "work" / "rows.parquet")
        assert rows.groupby("across")["z"].sum().tolist() == pytest.approx(
            cells.groupby("tissue")["z"].sum().tolist()
        )

    run("run eqtl.tsv --group gene --z z", "a", "tables")
    assert not table.exists()
