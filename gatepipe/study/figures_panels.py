"""One panel of a study figure: a measure for each method, with its Monte Carlo error."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from gatepipe.procedures.registry import METHODS
from gatepipe.report.plots.style import INK, METHOD_STYLES

STANDARD_ERRORS = 2
_X_LABELS = {"pi1": "π₁", "lambda": "λ", "eta": "η"}
_STRENGTH_LABELS = {
    "heavy_tails": "Degrees of freedom of the non-nulls",
    "heavy_null": "Degrees of freedom of the nulls",
    "weak_effects": "Factor on the effects",
    "varying_pi2": "SD of logit π₂ between groups",
    "shifted_null": "Mean of the null",
    "correlation": "Correlation within groups",
    "mixed_correlation": "Correlation within groups, of either sign",
    "linkage": "Correlation within blocks",
    "copies": "Share of copies",
    "shared_factor": "Share of noise from one factor",
}


@dataclass(frozen=True)
class Measure:
    column: str
    label: str
    # Drawn only for methods that aim at the selective FDR (True) or at the overall one (False).
    selective: bool | None = None
    bounded_by_alpha: bool = False

    def rows(self, summary: pd.DataFrame) -> pd.DataFrame:
        """The rows that this measure applies to."""
        aims = summary["method"].map(is_selective)
        return summary if self.selective is None else summary[aims == self.selective]


def is_selective(method: str) -> bool:
    return METHODS[method].selective


def draw_curves(ax: Axes, summary: pd.DataFrame, measure: Measure, x: str) -> None:
    """A line for each method. One that does not depend on x, as BB (Simes) on eta, is level."""
    rows = measure.rows(summary).dropna(subset=measure.column)
    for method, style in METHOD_STYLES.items():
        points = rows[rows["method"] == method].sort_values(x)
        if points.empty:
            continue
        if points[x].isna().all():
            ends = summary[x].agg(["min", "max"]).to_numpy()
            points = points.iloc[[0, 0]].assign(**{x: ends})
        # The oracle goes on top: it is thin, and GATE should lie right under it.
        layer = 4 if method.endswith("_oracle") else 3 if method in ("gate1", "gate2") else 2
        errors = _error_bars(points, measure)
        ax.errorbar(points[x], points[measure.column], errors, elinewidth=0.7, zorder=layer, **style.line)
    strength = _STRENGTH_LABELS.get(summary["departure"].iloc[0], "Strength of the departure")
    ax.set(xlabel=_X_LABELS.get(x, strength), ylabel=measure.label)
    _scale(ax, "y", summary["alpha"].iloc[0], rows, measure)


def draw_dots(ax: Axes, summary: pd.DataFrame, measure: Measure) -> None:
    """A row for each method, for a single setting."""
    methods = [method for method in METHOD_STYLES if method in set(summary["method"])]
    methods.sort(key=is_selective)
    rows = measure.rows(summary).dropna(subset=measure.column)
    for method, points in rows.groupby("method"):
        places = np.full(len(points), methods.index(str(method)))
        look = METHOD_STYLES[str(method)].line
        look.update(linestyle="none", markersize=5.5, clip_on=False)
        ax.errorbar(points[measure.column], places, xerr=_error_bars(points, measure), elinewidth=0.9, **look)
    ax.set_yticks(range(len(methods)), [METHOD_STYLES[method].label for method in methods])
    ax.set(xlabel=measure.label, ylim=(len(methods) - 0.5, -0.5))
    ax.grid(axis="y")
    ax.tick_params(axis="y", length=0, pad=6)
    _scale(ax, "x", summary["alpha"].iloc[0], rows, measure)


def share_log_scale(panels: list[Axes], summary: pd.DataFrame, measure: Measure) -> None:
    """For a measure that differs by orders of magnitude between panels."""
    positive = summary[measure.column][summary[measure.column] > 0]
    if len(positive):
        for ax in panels:
            ax.set(ylim=(positive.min() / 2, positive.max() * 2))
            ax.set_yscale("log")


def _error_bars(points: pd.DataFrame, measure: Measure) -> np.ndarray:
    reach = STANDARD_ERRORS * points[f"{measure.column}_se"].fillna(0).to_numpy(float)
    return np.array([np.minimum(reach, points[measure.column].clip(lower=0)), reach])


def _scale(ax: Axes, name: str, alpha: float, rows: pd.DataFrame, measure: Measure) -> None:
    """Start at zero. An error rate gets a line at alpha, and room near it however far some methods stray."""
    top = np.max(rows[measure.column].to_numpy(float) + _error_bars(rows, measure)[1], initial=0)
    if measure.bounded_by_alpha:
        (ax.axhline if name == "y" else ax.axvline)(alpha, color=INK, linewidth=0.7, zorder=1, gid="alpha")
        top = max(top, 1.3 * alpha)
        if rows[measure.column].max() > 4 * alpha:
            getattr(ax, f"set_{name}scale")("symlog", linthresh=2 * alpha)
            axis = getattr(ax, f"{name}axis")
            ticks = [tick for tick in alpha * np.array([0, 1, 2, 5, 10, 20, 50, 100]) if tick <= 1]
            axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
            axis.set_minor_locator(NullLocator())
            axis.set_label_text(f"{measure.label}\n(log scale above {2 * alpha:g})")
    if rows.empty:
        ax.text(0.5, 0.5, "Not defined here", transform=ax.transAxes, ha="center")
    ax.set(**{f"{name}lim": (0, 1.05 * top or 1)})
