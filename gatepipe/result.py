"""A finished analysis, and its tables."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gatepipe.checks import check_analysis
from gatepipe.checks.notes import dependence_note, null_notes
from gatepipe.fitting.fit import Fit
from gatepipe.ingest.dataset import Dataset
from gatepipe.model.messages import INVALIDATING, Notice
from gatepipe.model.p_values import bh_rejects, p_values, tail_areas
from gatepipe.model.parameters import log_lambda
from gatepipe.model.scores import Scores
from gatepipe.noise.dependence import Guarded
from gatepipe.procedures.decisions import Decisions
from gatepipe.procedures.registry import PROCEDURES
from gatepipe.procedures.settings import Levels
from gatepipe.procedures.stability import changes_by_seed


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`hypotheses` and `groups` are the tables, `fit` the model, and `warnings` the reasons for doubt."""

    dataset: Dataset
    fit: Fit
    em_fit: Fit
    levels: Levels
    decisions: dict[str, Decisions]
    guarded: Guarded

    @property
    def scores(self) -> Scores:
        return self.guarded.scores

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
        kept = {self.kept_names[name]: self.dataset.kept[name].array for name in self.kept_names}
        return pd.DataFrame(columns | chosen | kept, index=self.dataset.index, copy=False)

    @cached_property
    def kept_names(self) -> dict[str, str]:
        """Each of the user's own columns, and its name beside ours."""
        ours = {"id", "group", "z", "p", "lfdr", "lfdr_group", "lfdr_within", "qvalue", *PROCEDURES}
        names = {name: name for name in self.dataset.kept}
        for name in [name for name in names if name in ours]:
            while names[name] in ours or names[name] in self.dataset.kept:
                names[name] += "_input"
        return names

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
        found = check_analysis(self.dataset, self.fit, self.guarded, self.levels, self.decisions)
        return tuple(
            dict.fromkeys([*found, *self.fit.warnings, *self.em_fit.warnings, *self.dataset.warnings])
        )

    @property
    def valid(self) -> bool:
        return not any(notice.code in INVALIDATING for notice in self.warnings)

    @cached_property
    def plain_bh(self) -> int:
        """BH's count under N(0, 1), whatever the null in use."""
        data, alternative = self.scores.data, self.scores.alternative
        p = data.if_unsigned(alternative, 1.0, tail_areas(self.dataset.z[data.rows], alternative))
        return int(np.sum(bh_rejects(p, self.levels.alpha)))

    @cached_property
    def seed_changes(self) -> int | None:
        """About how many of GATE 1's discoveries another seed could add or drop."""
        return changes_by_seed(self.fit.scores, self.scores, self.levels, self.decisions["gate1"].chosen)

    @cached_property
    def dependence_note(self) -> str:
        counts = self.rejections["gate1"], self.rejections["gate1_independent"]
        return dependence_note(self.guarded.dependence, *counts)

    @cached_property
    def notes(self) -> list[str]:
        """How the input was read, and what was allowed for besides shared noise."""
        read = self.dataset.reading.get("notes", [])
        return [*read, *null_notes(self.fit, self.dataset.control_null, self.plain_bh)]

    def summary(self) -> dict[str, Any]:
        """Plain values, as in summary.json."""
        gate1, gate2 = self.decisions["gate1"], self.decisions["gate2"]
        controls = self.dataset.control_null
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
            "thinning": self.fit.diagnostics.thinning,
            "seed_changes": self.seed_changes,
            "rejections": self.rejections,
            "gate1": {"groups": int(gate1.group_mask.sum()), **gate1.rates},
            "gate2": {"groups": int(gate2.group_mask.sum()), **gate2.rates},
            "em": {
                "parameters": self.em_fit.parameters.as_dict(),
                "log_likelihood": self.em_fit.log_likelihood,
                "converged": self.em_fit.diagnostics.converged,
            },
            "dependence": asdict(self.guarded.dependence) | {"message": self.dependence_note},
            "controls": controls.as_dict() if controls else None,
            "reading": {key: value for key, value in self.dataset.reading.items() if key != "notes"},
            "plain_bh": self.plain_bh,
            "notes": self.notes,
            "valid": self.valid,
            "warnings": [{"code": notice.code, "message": notice.message} for notice in self.warnings],
        }
