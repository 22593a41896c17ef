import numpy as np
import pytest

import gatepipe as gp
from gatepipe.checks import spread
from gatepipe.checks.spread import check_spread
from tests.report.cases import TRUTH, analyse, analysed, at_parameters, from_truth


def test_data_from_the_model_seldom_fail():
    # Each of the two statistics fails about 2 times in 100, so 4 failures in 20 have a chance under 1%.
    failures = [not check_spread(from_truth([8] * 60, seed=seed).fit).passed for seed in range(20)]
    assert sum(failures) < 4


def test_correlation_within_groups_is_caught_even_after_fitting():
    data = gp.simulate([20] * 100, TRUTH)
    shared = np.repeat(np.random.default_rng(2).normal(size=100), 20)
    z = np.sqrt(0.7) * data["z"] + np.sqrt(0.3) * shared
    assert check_spread(analyse(z=z, groups=data["group"]).fit).wider


def test_centring_within_groups_is_caught():
    data = gp.simulate([20] * 100, TRUTH)
    z = data["z"] - data.groupby("group")["z"].transform("mean")
    assert check_spread(at_parameters(z, data["group"]).fit).spreads[0].narrower


def test_the_statistic_is_the_weighted_spread_of_capped_group_means():
    check = check_spread(at_parameters([1.0, -1.0, 0.0, 400.0], list("aaab")).fit)
    assert [s.observed for s in check.spreads] == pytest.approx(
        [np.std([0, 0, 0, 6]), np.std([2 / 3] * 3 + [6])]
    )


def test_the_figure_and_the_page_get_the_same_check():
    first, second = (check_spread(analysed("plain").fit).spreads[0] for _ in range(2))
    np.testing.assert_array_equal(first.simulated, second.simulated)


@pytest.mark.parametrize("sizes", [[5] * 4000, [2500] * 8])
def test_a_sample_of_large_data_keeps_their_spread(sizes, monkeypatch):
    fit = from_truth(sizes).fit
    monkeypatch.setattr(spread, "REPLICATES", 2)
    whole = check_spread(fit)
    monkeypatch.setattr(spread, "MAX_HYPOTHESES", 8000)
    sample = check_spread(fit)
    assert (whole.hypotheses, sample.hypotheses) == (20_000, 8000)
    assert sample.spreads[1].observed == pytest.approx(whole.spreads[1].observed, rel=0.1)
