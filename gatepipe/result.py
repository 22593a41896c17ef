"""A finished analysis, and its tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gatepipe.fitting.fit import Fit
from gatepipe.ingest.dataset import Dataset
from gatepipe.model.messages import Notice
from gatepipe.model.parameters import log_lambda
from gatepipe.model.scores import Scores
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.p_competitors import p_values
from gatepipe.procedures.registry import PROCEDURES
from gatepipe.procedures.settings import Levels
from gatepipe.safeguards import check_analysis


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`hypotheses` and `groups` are the tables, `fit` the model, and `warnings` the reasons for doubt."""

    dataset: Dataset
    fit: Fit
    em_fit: Fit
    levels: Levels
    decisions: dict[str, Decisions]

    @property
    def scores(self) -> Scores:
        return self.fit.scores

    @cached_property
    def hypotheses(self) -> pd.DataFrame:
        """A row for each input row, in input order. One with no z or no group has empty scores."""
        scores, data = self.scores, self.scores.data
        columns = {
            "id": self.dataset.ids.array,
            "group": self.dataset.groups.array,
            "z": self.dataset.z,
            "p": data.by_row(p_values(scores)),
            "lfdr": scores.lfdr,
            "lfdr_group": data.by_row(data.spread(scores.group)),
            "lfdr_within": scores.lfdr_within,
            "qvalue": scores.qvalue,
        }
        chosen = {name: self.decisions[name].rejected.astype(np.int8) for name in PROCEDURES}
        return pd.DataFrame(columns | chosen, copy=False)

    @cached_property
    def groups(self) -> pd.DataFrame:
        """A row for each group, in order of first appearance. `selected` is GATE 2's choice."""
        data, parameters = self.scores.data, self.fit.parameters
        columns = {
            "size": data.sizes,
            "lambda": np.exp(log_lambda(parameters.pi1, parameters.pi2, data.sizes)),
            "lfdr_group": self.scores.group,
            "selected": self.decisions["gate2"].group_mask.astype(np.int8),
        } | {name: data.sum(self.decisions[name].chosen) for name in PROCEDURES}
        order = np.argsort(data.label_places)
        return pd.DataFrame(
            {"group": data.labels} | {name: v[order] for name, v in columns.items()}, copy=False
        )

    @cached_property
    def rejections(self) -> dict[str, int]:
        return {name: int(self.decisions[name].chosen.sum()) for name in PROCEDURES}

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        found = check_analysis(self.fit, self.levels, self.decisions)
        return tuple(
            dict.fromkeys([*found, *self.fit.warnings, *self.em_fit.warnings, *self.dataset.warnings])
        )

    def summary(self) -> dict[str, Any]:
        """Plain values, as in summary.json."""
        gate1, gate2 = self.decisions["gate1"], self.decisions["gate2"]
        return {
            "hypotheses": len(self.scores.data.z),
            "groups": self.scores.data.group_count,
            "rows": self.scores.data.row_count,
            "alpha": float(self.levels.alpha),
            "eta": float(self.levels.group_level),
            "parameters": self.fit.parameters.as_dict(),
            "log_likelihood": self.fit.log_likelihood,
            "converged": self.fit.diagnostics.converged,
            "diagnostics": self.fit.diagnostics.quantities,
            "rejections": self.rejections,
            "gate1": {"groups": int(gate1.group_mask.sum()), **gate1.rates},
            "gate2": {"groups": int(gate2.group_mask.sum()), **gate2.rates},
            "em": {
                "parameters": self.em_fit.parameters.as_dict(),
                "log_likelihood": self.em_fit.log_likelihood,
                "converged": self.em_fit.diagnostics.converged,
            },
            "warnings": [{"code": notice.code, "message": notice.message} for notice in self.warnings],
        }

    def __repr__(self) -> str:
        from gatepipe.report.text import result_text

        return result_text(self)

    def _repr_html_(self) -> str:
        from gatepipe.report.text import result_html

        return result_html(self)
