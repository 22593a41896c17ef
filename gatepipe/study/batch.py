"""Run a batch of replicates. Each has its own seed, so how they are batched cannot matter."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from gatepipe.analysis import fit_model, run_analysis
from gatepipe.config.study_setting import Setting
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.model.data import Floats, Ints
from gatepipe.model.parameters import Parameters
from gatepipe.model.scores import Scores
from gatepipe.model.spec import Model, Priors
from gatepipe.procedures.lfdr_competitors import naive_lfdr, sc_lfdr
from gatepipe.procedures.registry import PROCEDURES, procedure_of
from gatepipe.procedures.settings import Levels
from gatepipe.stages.decide import scores_for
from gatepipe.study.designs import Replicate, from_fit, from_setting
from gatepipe.study.measures import MEASURES, measure

PAPER_PRIORS = Priors(variance_shape=1e-4, variance_scale=1e-3, min_variance=0.0)

# Beside the product's own columns, these are applied to the true parameters and to the paper's fits.
_GATE = ("gate1", "gate2")

_RANKED_BY: dict[str, Callable[[Scores], Floats]] = {
    "gate1": lambda scores: scores.overall,
    "gate1_em": lambda scores: scores.overall,
    "gate1_independent": lambda scores: scores.overall,
    "naive": naive_lfdr,
    "sc": sc_lfdr,
}


def run_batch(recipe: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each replicate, method and eta."""
    setting, alpha = Setting(**recipe["setting"]), recipe["alpha"]
    model, gibbs = Model.from_dict(recipe["model"]), Gibbs(**recipe["gibbs"])
    model = replace(model, null_model=setting.null_model or model.null_model, signed=setting.signed)
    told = Model(
        components=setting.components,
        min_effect=0,
        null_model=model.null_model,
        signed=model.signed,
        priors=PAPER_PRIORS,
    )
    scorers = [
        _as_in_paper("published", told, replace(gibbs, variant="published", scores="plug_in")),
        _as_in_paper("em_published", told, EM()),
        _product(model, gibbs, EM(**recipe["em"])),
    ]
    steps = setting.eta_steps + 1
    levels = [Levels(alpha, round(alpha * k / steps, 12)) for k in range(1, steps)]
    rows = _run(recipe, setting.data_key, lambda rng: from_setting(setting, rng), scorers, levels)
    rows.insert(0, "setting", setting.key)
    rows.insert(1, "null_model", model.null_model if isinstance(model.null_model, str) else "given")
    return rows


def run_calibration_batch(
    recipe: Mapping[str, Any],
    sizes: Ints,
    truth: Parameters,
    model: Model,
    gibbs: Gibbs,
    em: EM,
    levels: Levels,
) -> pd.DataFrame:
    """The same for data drawn from a dataset's fit, and analysed as the dataset was."""
    scorers = [_product(model, replace(gibbs, **recipe["gibbs"]), em)]
    return _run(recipe, 0, lambda rng: from_fit(sizes, truth, model.alternative, rng), scorers, [levels])


class _Scorer(NamedTuple):
    """Some of the study's methods, and the scores that each takes, given a replicate and a seed."""

    methods: list[str]
    scores: Callable[[Replicate, int], list[Scores]]


_ORACLE = _Scorer([f"{name}_oracle" for name in _GATE], lambda replicate, _: [replicate.oracle] * len(_GATE))


def _product(model: Model, gibbs: Gibbs, em: EM) -> _Scorer:
    def scores(replicate: Replicate, seed: int) -> list[Scores]:
        result = run_analysis(replicate.dataset, model, gibbs, em, Levels(), seed, threads=1)
        return [scores_for(name, result.fit.scores, result.adjusted) for name in PROCEDURES]

    return _Scorer(list(PROCEDURES), scores)


def _as_in_paper(suffix: str, model: Model, method: Gibbs | EM) -> _Scorer:
    def scores(replicate: Replicate, seed: int) -> list[Scores]:
        return [fit_model(replicate.data, model, method, seed, threads=1).scores] * len(_GATE)

    return _Scorer([f"{name}_{suffix}" for name in _GATE], scores)


def _run(
    recipe: Mapping[str, Any],
    data_key: int,
    draw: Callable[[np.random.Generator], Replicate],
    scorers: list[_Scorer],
    levels: list[Levels],
) -> pd.DataFrame:
    rows = []
    for number in tqdm(range(recipe["first"], recipe["stop"]), unit="replicate", delay=5, disable=None):
        rng = np.random.default_rng(np.random.SeedSequence(recipe["seed"], spawn_key=(2, data_key, number)))
        replicate, seed = draw(rng), int(rng.integers(2**63))
        for scorer in (_ORACLE, *scorers):
            for method, scores in _tried(scorer, replicate, seed).items():
                rows += [{"replicate": number} | row for row in _rows(replicate, method, scores, levels)]
    table = pd.DataFrame(rows, columns=["replicate", "alpha", "method", "eta", "failure", *MEASURES])
    return table.astype(dict.fromkeys(["eta", *MEASURES], float))


def _tried(scorer: _Scorer, replicate: Replicate, seed: int) -> Mapping[str, Scores | str]:
    """A fit that failed stays as its message."""
    try:
        scores = scorer.scores(replicate, seed)
        if not all(np.isfinite(each.overall).all() for each in scores):
            raise FloatingPointError("some scores are not finite")
    except (ArithmeticError, ValueError) as error:
        return dict.fromkeys(scorer.methods, f"{type(error).__name__}: {error}")
    return dict(zip(scorer.methods, scores, strict=True))


def _rows(
    replicate: Replicate, method: str, scores: Scores | str, all_levels: list[Levels]
) -> Iterator[dict[str, Any]]:
    name = procedure_of(method)
    procedure = PROCEDURES[name]
    for levels in all_levels if procedure.uses_eta else all_levels[:1]:
        row = {
            "alpha": levels.alpha,
            "method": method,
            "eta": levels.group_level if procedure.uses_eta else None,
        }
        if isinstance(scores, str):
            yield row | {"failure": scores}
        else:
            lfdr = _RANKED_BY[name](scores) if name in _RANKED_BY else None
            yield row | {"failure": ""} | measure(replicate, procedure.decide(scores, levels), lfdr)
