"""The functions that take z-scores and group labels."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gatepipe.fitting.fit import Fit
from gatepipe.fitting.settings import EM, SEED, Gibbs, check_seed, with_dependence
from gatepipe.ingest.dataset import Dataset, check_controls
from gatepipe.model.checks import check_count
from gatepipe.model.data import Bools, GroupedData, as_labels, as_statistics, group_data
from gatepipe.model.messages import InputError, Notice
from gatepipe.model.parameters import Parameters
from gatepipe.model.scores import Scores, score
from gatepipe.model.spec import Model, check_alternative, check_null_for_controls
from gatepipe.noise.guard import guard_all, guard_fits
from gatepipe.procedures.registry import decide_all
from gatepipe.procedures.settings import ALPHA, Levels
from gatepipe.report.shown import Analysis


def analyze(
    z: ArrayLike | Dataset | None = None,
    groups: ArrayLike | None = None,
    alpha: float = ALPHA,
    *,
    p: ArrayLike | None = None,
    sign: ArrayLike | None = None,
    eta: float | None = None,
    max_lfdr: float = 1.0,
    ids: ArrayLike | None = None,
    control: ArrayLike | None = None,
    model: Model | None = None,
    method: Gibbs | EM | None = None,
    seed: int = SEED,
    threads: int | None = None,
) -> Analysis:
    """Fit the model, and apply GATE 1, GATE 2 and their competitors.

    Give z-scores with a group label for each, or what `gatepipe.read` returns. alpha bounds the FDR, eta
    GATE 2's share of inactive groups (alpha / 2 by default), and max_lfdr any one GATE discovery's Lfdr.
    `control` holds True for each row that is known to be null: the null is then learnt from those.
    The other arguments are as for `fit`.
    """
    levels = Levels(alpha, eta, max_lfdr)
    if (z is None) == (p is None) or (sign is not None and p is None):
        raise InputError(
            "Give either z, or p with or without sign: analyze(p=p, groups=groups, sign=effects)."
        )
    given = _as_dataset(z, groups, ids, control) if p is None else _from_p(p, sign, groups, ids, control)
    dataset, data, model = _prepare(given, model)
    main = _fit(data, model, method, seed, threads)
    em = main if isinstance(main.method, EM) else _fit(data, model, EM(), seed, threads)
    guarded = guard_fits(main.scores, em.scores, main.model.dependence)
    result = Analysis(dataset, main, em, levels, decide_all(main.scores, guarded, levels), guarded)
    _announce(result.warnings)
    return result


def fit(
    z: ArrayLike | Dataset,
    groups: ArrayLike | None = None,
    *,
    model: Model | None = None,
    method: Gibbs | EM | None = None,
    seed: int = SEED,
    threads: int | None = None,
) -> Fit:
    """Fit `model` (by default `Model()`) by `method` (by default `Gibbs()`).

    `threads` defaults to every core, and never changes the result.
    """
    _, data, model = _prepare(_as_dataset(z, groups), model)
    fitted = _fit(data, model, method, seed, threads)
    _announce(fitted.warnings)
    return fitted


def lfdr(
    z: ArrayLike, groups: ArrayLike, parameters: Parameters, *, alternative: str = "two-sided"
) -> Scores:
    """Scores at given parameters."""
    _check_type("parameters", parameters, Parameters)
    check_alternative(alternative, parameters.signed)
    return score(group_data(z, groups, signed=parameters.signed), parameters, alternative)


def guard(scores: Scores) -> Scores:
    """Scores that allow for noise which the hypotheses share, as `analyze` uses them.

    Where the noise looks independent, the scores come back as they are.
    """
    if not isinstance(scores, Scores):
        raise InputError("scores must come from gatepipe.lfdr(...), or be the .scores of a fit.")
    return guard_all([scores])[0][0]


def _as_dataset(
    z: Any, groups: ArrayLike | None, ids: ArrayLike | None = None, control: ArrayLike | None = None
) -> Dataset:
    if isinstance(z, Dataset):
        if groups is not None or ids is not None or control is not None:
            raise InputError(
                "What gatepipe.read returns holds its groups, ids and controls. Name other arguments."
            )
        return z
    values, labels = as_statistics(z), as_labels(groups).reset_index(drop=True)
    if ids is None:
        labelled = isinstance(z, pd.Series) and not isinstance(z.index, pd.RangeIndex)
        ids = z.index if labelled else np.arange(1, len(values) + 1)
    names = as_labels(ids, "ids").reset_index(drop=True)
    if len(names) != len(values):
        raise InputError(f"ids has {len(names):,} values but z has {len(values):,}. Give one id for each z.")
    controls = None if control is None else _as_marks(control, len(values))
    tested = labels if controls is None or len(labels) != len(values) else labels[~controls]
    gaps = {
        "missing_statistic": ("z", np.isnan(values).sum()),
        "missing_group": ("groups", tested.isna().sum()),
    }
    outcome = "They stay in the output with empty scores. Fill them in to test them."
    notices = tuple(
        Notice(code, f"Rows with nothing in {name}: {count:,}. {outcome}")
        for code, (name, count) in gaps.items()
        if count
    )
    return Dataset(names, labels, values, signed=True, warnings=notices, controls=controls)


def _from_p(p: Any, sign: Any, groups: Any, ids: Any, control: Any) -> Dataset:
    from gatepipe.ingest.reader import read

    named = {"p": as_labels(p, "p")} | ({} if sign is None else {"sign": as_labels(sign, "sign")})
    if len(named.get("sign", p)) != len(p):
        raise InputError(f"sign has {len(sign):,} values but p has {len(p):,}. Give one sign for each p.")
    frame = pd.DataFrame({role: values.array for role, values in named.items()}).assign(group=0)
    found = read(frame, p="p", sign=None if sign is None else "sign")
    index = p.index if isinstance(p, pd.Series) else None
    dataset = _as_dataset(pd.Series(found.z, index), groups, ids, control)
    notices = (*found.warnings, *(each for each in dataset.warnings if each.code != "missing_statistic"))
    return replace(
        dataset, signed=found.signed, warnings=notices, unsigned_rows=found.unsigned_rows, index=index
    )


def _as_marks(control: ArrayLike, count: int) -> Bools:
    marks = as_labels(control, "control")
    if len(marks) != count or not marks.dropna().isin([True, False, 0, 1]).all():
        raise InputError(
            f"control must hold True or False for each of the {count:,} z. Mark the known nulls True."
        )
    return marks.fillna(False).to_numpy(bool)


def _prepare(dataset: Dataset, model: Model | None) -> tuple[Dataset, GroupedData, Model]:
    model = Model() if model is None else model
    _check_type("model", model, Model)
    model = replace(model, signed=model.signed and dataset.signed)
    if dataset.signed != model.signed:
        dataset = replace(dataset, signed=model.signed)
    if dataset.controls is not None:
        check_null_for_controls(model)
        check_controls(dataset)
    return dataset, dataset.grouped(), model


def _fit(data: GroupedData, model: Model, method: Gibbs | EM | None, seed: int, threads: int | None) -> Fit:
    # numba is slow to import, and scoring at given parameters does not need it.
    from gatepipe.fitting.driver import fit_model
    from gatepipe.fitting.threads import usable_cores

    method = Gibbs() if method is None else method
    _check_type("method", method, Gibbs, EM)
    check_seed(seed)
    threads = usable_cores() if threads is None else threads
    check_count("threads", threads, 1)
    return fit_model(data, with_dependence(model, method), method, int(seed), int(threads))


def _check_type(name: str, value: object, *types: type) -> None:
    if not isinstance(value, types):
        wanted = " or ".join(f"gatepipe.{kind.__name__}(...)" for kind in types)
        raise InputError(f"{name} is {value!r}. Pass {wanted}.")


def _announce(notices: tuple[Notice, ...]) -> None:
    for notice in notices:
        warnings.warn(str(notice), stacklevel=3)
