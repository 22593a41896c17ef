import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from gatepipe.fitting.rhat import check


@pytest.mark.parametrize("shape", [(4, 1000), (3, 501), (2, 20)])
@pytest.mark.parametrize("memory", [-0.4, 0, 0.6, 0.98])
@pytest.mark.parametrize(
    "change",
    [np.asarray, np.exp, np.round, lambda values: values + np.arange(len(values))[:, None] / 3],
    ids=["plain", "skewed", "tied", "apart"],
)
def test_the_checks_are_arvizs(shape, memory, change):
    values = change(lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal(shape)))
    expected = {
        "rhat": array_stats.rhat(values, method="rank"),
        "ess_bulk": array_stats.ess(values, method="bulk"),
        "ess_tail": array_stats.ess(values, method="tail", prob=(0.05, 0.95)),
    }
    assert check(values) == pytest.approx({name: float(value) for name, value in expected.items()}, rel=1e-6)
