"""The moderated t against limma's, on two real experiments."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import gatepipe as gp

# A is the reference level, so the contrast is a coefficient: contrasts.fit is only approximate at gaps.
# Where gaps leave the contrast undetermined, lmFit drops a column and reports some other contrast.
LIMMA = """
given <- commandArgs(TRUE)
sheet <- read.delim(given[2])
values <- as.matrix(read.delim(given[1], quote = "")[sheet$sample])
sheet$condition <- relevel(factor(sheet$condition), given[4])
design <- model.matrix(~ condition + factor(batch), sheet)
tested <- colnames(design) == paste0("condition", given[3])
fit <- limma::eBayes(suppressWarnings(limma::lmFit(values, design)))
determined <- apply(is.finite(values), 1, function(seen) {
  all(seen) || qr(design[seen, , drop = FALSE])$rank > qr(design[seen, !tested, drop = FALSE])$rank
})
t <- ifelse(determined, fit$t[, tested], NA)
z <- -sign(t) * qnorm(pt(-abs(t), fit$df.total, log.p = TRUE), log.p = TRUE)
write.csv(data.frame(t, z, estimate = fit$coefficients[, tested]), row.names = FALSE)
"""


@pytest.mark.parametrize(("name", "high", "low"), [("ecoli_spike", "e", "d"), ("cptac", "C", "B")])
def test_the_moderated_t_is_limmas(reference_data, tmp_path, name, high, low):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    matrix, samples = reference_data / "experiments" / f"{name}.tsv.gz", tmp_path / "samples.tsv"
    sheet = pd.read_csv(reference_data / "experiments" / f"{name}.samples.tsv", sep="\t")
    if "batch" not in sheet:
        sheet["batch"] = sheet["source_name"].str[-1]
    sheet.to_csv(samples, sep="\t", index=False)
    (tmp_path / "limma.R").write_text(LIMMA)
    command = ["Rscript", tmp_path / "limma.R", matrix, samples, high, low]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as r:
        expected = pd.read_csv(r.stdout)

    data = gp.read(matrix, samples=samples, contrast=f"condition:{high}:{low}", adjust="batch")

    tested = expected["t"].notna()
    assert tested.mean() > 0.9
    np.testing.assert_allclose(data.z, expected["z"], rtol=0, atol=1e-6)
    np.testing.assert_allclose(data.kept["estimate"] / data.kept["se"], expected["t"], rtol=0, atol=1e-6)
    np.testing.assert_allclose(data.kept["estimate"][tested], expected["estimate"][tested], rtol=0, atol=1e-6)
