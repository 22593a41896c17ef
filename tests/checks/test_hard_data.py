"""Decisions on data at and past the edges of the model."""

import numpy as np
import pytest
from scipy import stats

import gatepipe as gp

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ORDINARY = gp.Parameters(0.3, 0.3, [0.5, 0.5], [-2.5, 3.0])
QUICK = gp.Gibbs(chains=1, burn_in=400, draws=150, thin=4)
TABLE = gp.simulate([20] * 250, ORDINARY)


def rejected(z, groups, method=QUICK, **model):
    return gp.gate1(gp.fit(z, groups, model=gp.Model(**model), method=method).scores).rejected


def false_share(chosen, non_null):
    return np.sum(chosen & ~non_null) / max(chosen.sum(), 1)


def test_the_empirical_null_keeps_the_fdr_under_a_shifted_one():
    truth = gp.Parameters(0.3, 0.3, [0.5, 0.5], [-3.0, 4.0], [1.44, 1.44], null_mean=0.5, null_sd=1.2)
    tables = [gp.simulate([20] * 250, truth, seed=seed) for seed in range(50)]
    chosen = [rejected(table["z"], table["group"], null_model="empirical") for table in tables]
    assert (
        np.mean([false_share(c, table["non_null"]) for c, table in zip(chosen, tables, strict=True)]) <= 0.06
    )
    assert np.mean([c.sum() for c in chosen]) > 200


def test_synchrony_warns_and_its_empirical_null_spares_the_centre(reference_data):
    data = gp.read(reference_data / "synchrony_smithkohn2008.csv", group=["Loc1.x", "Loc1.y"])
    assert "null_misfit" in {notice.code for notice in gp.analyze(data, method=QUICK).warnings}
    scores = gp.fit(data, model=gp.Model(null_model="empirical"), method=gp.Gibbs(chains=2, thin=3)).scores
    central = np.abs(data.z - np.median(data.z)) <= 1
    for decisions in (gp.gate1(scores), gp.gate2(scores, max_lfdr=0.5)):
        assert decisions.rejected.any()
        assert not decisions.rejected[central].any()
    # By its definition, GATE 2 can reject the lone member of any group that it selects, whatever its z.
    alone = data.groups.map(data.groups.value_counts()) == 1
    assert not gp.gate2(scores).rejected[central & ~alone].any()


@pytest.mark.parametrize("model", [{}, {"null_model": "empirical"}, {"signed": False}], ids=str)
def test_no_signal_gives_no_discovery(model):
    z = np.random.default_rng(1).standard_normal(5000)
    assert not rejected(z, TABLE["group"], **model).any()


def test_all_signal_is_all_found():
    z = np.random.default_rng(1).normal(4, 1, 5000)
    assert rejected(z, TABLE["group"]).all()


@pytest.mark.parametrize("sizes", [[3000], [1] * 3000], ids=["one group", "groups of one"])
def test_without_useful_groups_it_is_a_pooled_analysis(sizes):
    table = gp.simulate(sizes, gp.Parameters(1.0 if len(sizes) == 1 else 0.2, 0.2, [1], [3.0]))
    result = gp.analyze(table["z"], table["group"], method=QUICK)
    chosen = result.hypotheses["gate1"] == 1
    assert false_share(chosen, table["non_null"]) < 0.09
    assert chosen.sum() >= result.rejections["bh"] > 200


def test_fifty_hypotheses_keep_the_fdr():
    tables = [gp.simulate([5] * 10, ORDINARY, seed=seed) for seed in range(200)]
    chosen = [rejected(table["z"], table["group"]) for table in tables]
    shares = [false_share(c, table["non_null"]) for c, table in zip(chosen, tables, strict=True)]
    assert np.mean(shares) < 0.05 + 2 * stats.sem(shares)
    assert np.mean([c.sum() for c in chosen]) > 1


@pytest.mark.parametrize(
    "z", [[3.0], [0.0] * 30, [5.0] * 30, [1e300, -np.inf, 0.2]], ids=lambda z: str(z[:3])
)
@pytest.mark.parametrize("null", ["theoretical", "empirical"])
def test_degenerate_data_give_finite_scores(z, null):
    result = gp.analyze(z, np.arange(len(z)) // 3, model=gp.Model(null_model=null), method=QUICK)
    assert result.hypotheses[["lfdr", "lfdr_group", "lfdr_within", "qvalue"]].stack().between(0, 1).all()
    assert "too_little_data" in {notice.code for notice in result.warnings}


@pytest.mark.parametrize("method", [QUICK, gp.EM()])
def test_heavy_ties_keep_the_fdr(method):
    chosen = rejected(TABLE["z"].round(), TABLE["group"], method)
    assert chosen.sum() > 150
    assert false_share(chosen, TABLE["non_null"]) < 0.1


@pytest.mark.parametrize("method", [QUICK, gp.EM()])
@pytest.mark.parametrize("null", ["theoretical", "empirical"])
def test_a_pile_of_p_equal_to_one_is_not_signal(method, null):
    piled = ~TABLE["non_null"] & (np.random.default_rng(1).random(len(TABLE)) < 0.6)
    chosen = rejected(TABLE["z"].mask(piled, 0.0), TABLE["group"], method, signed=False, null_model=null)
    assert not chosen[piled].any()
    assert chosen.sum() > 150
    assert false_share(chosen, TABLE["non_null"]) < 0.08


@pytest.mark.parametrize("method", [gp.Gibbs(chains=2, thin=3), gp.EM()])
@pytest.mark.parametrize("model", [{}, {"null_model": "empirical"}, {"signed": False}], ids=str)
def test_a_few_huge_z_are_found_and_barely_change_the_rest(method, model):
    z = TABLE["z"].to_numpy().copy()
    before = rejected(z, TABLE["group"], method, **model)
    huge = np.flatnonzero(before)[::50]
    z[huge] = np.resize([150, -300, 800, 220, -500], len(huge))
    after = rejected(z, TABLE["group"], method, **model)
    assert after[huge].all()
    assert np.sum(after != before) <= 0.04 * before.sum()


@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
def test_one_sided_alternatives_reject_on_their_side(alternative, sign):
    chosen = rejected(TABLE["z"], TABLE["group"], alternative=alternative)
    assert chosen.sum() > 50
    assert (sign * TABLE["z"][chosen] > 0).all()
    assert false_share(chosen, TABLE["non_null"]) < 0.11
