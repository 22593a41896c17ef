"""The joint-distribution test, for jumps in the pooled features and jumps that move a signed null."""

from functools import partial

import numpy as np
import pytest

from gatepipe import Gibbs, Model
from gatepipe.fitting.gibbs import Chain
from tests.fitting.test_exactness import PRIORS, SMALL_GROUPS, assert_no_drift, drift


def one_jump(data, model, index, state, **surrogate):
    chain = Chain(data, model, Gibbs(burn_in=0, draws=1), 1, index)
    chain.restore(chain.state() | surrogate | {"parameters": state, "done": chain.total - 1})
    chain.advance(1)
    return chain.draws[0]


@pytest.mark.parametrize(("null", "sizes"), [("empirical", SMALL_GROUPS), ("theoretical", np.ones(20, int))])
def test_pooled_jumps_keep_the_joint_distribution(monkeypatch, null, sizes):
    monkeypatch.setattr("gatepipe.fitting.gibbs.LARGE", 0)
    centre = np.array([0, 0.6, 0.4, 0, 1, 0.5, 0.5, -2.5, 2.5, 2, 2])
    pooled_jump = partial(one_jump, centre=centre, pooled=True)
    statistics = drift(Model(components=2, priors=PRIORS, null_model=null), pooled_jump, sizes)
    assert ("null mean" in statistics) == (null == "empirical")
    assert_no_drift(statistics)
