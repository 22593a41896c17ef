"""Run a batch of replicates. Each has its own seed, so how they are batched cannot matter."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from gatepipe.config.study_setting import Setting
from gatepipe.fitting.driver import sample
from gatepipe.fitting.em import maximize
from gatepipe.fitting.point_scores import scores_at
from gatepipe.fitting.posterior import posterior_scores
from gatepipe.fitting.preparation import prepare
from gatepipe.fitting.settings import EM, Gibbs
from gatepipe.model.data import Floats, GroupedData, Ints
from gatepipe.model.parameters import Parameters
from gatepipe.model.scores import Scores
from gatepipe.model.spec import Model, Priors
from gatepipe.noise.guard import guard_all
from gatepipe.procedures.lfdr_competitors import naive_lfdr, sc_lfdr
from gatepipe.procedures.registry import PROCEDURES
from gatepipe.procedures.settings import Levels
from gatepipe.study.designs import Replicate, from_fit, from_setting
from gatepipe.study.measures import MEASURES, measure

PAPER_PRIORS = Priors(variance_shape=1e-4, variance_scale=1e-3, min_variance=0.0)

# Each method of the study: the procedure, and the fit whose scores it takes.
METHODS = {
    "gate1_oracle": ("gate1", "oracle"),
    "gate2_oracle": ("gate2", "oracle"),
    "gate1_published": ("gate1", "published"),
    "gate2_published": ("gate2", "published"),
} | {
    name: (name, "em" if procedure.on_em else "guarded" if procedure.guarded else "main")
    for name, procedure in PROCEDURES.items()
}

_RANKED_BY: dict[str, Callable[[Scores], Floats]] = {
    "gate1": lambda scores: scores.overall,
    "gate1_em": lambda scores: scores.overall,
    "gate1_independent": lambda scores: scores.overall,
    "naive": naive_lfdr,
    "sc": sc_lfdr,
}

Fits = Mapping[str, tuple[Model, Gibbs | EM]]


def run_batch(recipe: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each replicate, method and eta. The published sampler and EM are set up as in the paper."""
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
    fits: Fits = {
        "main": (model, gibbs),
        "published": (told, replace(gibbs, variant="published", scores="plug_in")),
        "em": (told, EM()),
    }
    steps = setting.eta_steps + 1
    levels = [Levels(alpha, round(alpha * k / steps, 12)) for k in range(1, steps)]
    rows = _run(recipe, setting.data_key, lambda rng: from_setting(setting, rng), fits, levels)
    rows.insert(0, "setting", setting.key)
    rows.insert(1, "null_model", model.null_model if isinstance(model.null_model, str) else "given")
    return rows


def run_calibration_batch(
    recipe: Mapping[str, Any], sizes: Ints, parameters: Parameters, model: Model, gibbs: Gibbs, levels: Levels
) -> pd.DataFrame:
    """The same for data drawn from a dataset's fit, and analysed as the dataset was."""
    fits: Fits = {"main": (model, replace(gibbs, **recipe["gibbs"])), "em": (model, EM())}
    return _run(recipe, 0, lambda rng: from_fit(sizes, parameters, model.alternative, rng), fits, [levels])


def _run(
    recipe: Mapping[str, Any],
    data_key: int,
    draw: Callable[[np.random.Generator], Replicate],
    fits: Fits,
    levels: list[Levels],
) -> pd.DataFrame:
    rows = []
    for number in tqdm(range(recipe["first"], recipe["stop"]), unit="replicate", delay=5, disable=None):
        rng = np.random.default_rng(np.random.SeedSequence(recipe["seed"], spawn_key=(2, data_key, number)))
        replicate, seed = draw(rng), int(rng.integers(2**63))
        scores: dict[str, Scores | str] = {"oracle": replicate.oracle}
        for name, (model, method) in fits.items():
            try:
                scores[name] = _fitted_scores(replicate.data, model, method, seed)
            except (ArithmeticError, ValueError) as error:
                scores[name] = f"{type(error).__name__}: {error}"
        scores |= _guarded(scores["main"], scores["em"], fits["main"][0])
        rows += [{"replicate": number} | row for row in _method_rows(replicate, scores, levels)]
    table = pd.DataFrame(rows, columns=["replicate", "alpha", "method", "eta", "failure", *MEASURES])
    return table.astype(dict.fromkeys(["eta", *MEASURES], float))


def _guarded(main: Scores | str, em: Scores | str, model: Model) -> dict[str, Scores | str]:
    """A fit that failed stays as its message."""
    fitted = {name: each for name, each in (("guarded", main), ("em", em)) if isinstance(each, Scores)}
    if model.dependence != "ignore" and fitted:
        fitted = dict(zip(fitted, guard_all(list(fitted.values()))[0], strict=True))
    return {"guarded": main, **fitted}


def _fitted_scores(data: GroupedData, model: Model, method: Gibbs | EM, seed: int) -> Scores:
    if isinstance(method, EM):
        scores = scores_at(data, maximize(prepare(data, model), method, seed)[0], model)
    else:
        scores = posterior_scores(data, sample(data, model, method, seed, threads=1).draws, model, method)
    if not np.isfinite(scores.overall).all():
        raise FloatingPointError("some scores are not finite")
    return scores


def _method_rows(
    replicate: Replicate, fitted: Mapping[str, Scores | str], all_levels: list[Levels]
) -> Iterator[dict[str, Any]]:
    for method, (name, source) in METHODS.items():
        if source not in fitted:
            continue
        procedure, scores = PROCEDURES[name], fitted[source]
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
