"""What the plots share."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gatepipe.model.data import Floats
from gatepipe.model.scores import Scores
from gatepipe.report.content import numbers
from gatepipe.report.plots.style import MUTED, RC, SIZE

NOTE: dict[str, Any] = {"fontsize": "small", "color": MUTED}


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # slow to import, and needed only to show a figure

    with mpl.rc_context(RC):
        return plt.subplots(figsize=SIZE, layout="constrained")[1]


def explain_absence(ax: Axes, reason: str) -> Axes:
    ax.text(0.5, 0.5, reason, ha="center", va="center", color=MUTED, transform=ax.transAxes)
    ax.set_axis_off()
    return ax


def legend_above(ax: Axes, columns: int = 4) -> None:
    """Outside the axes, where no data can lie under it."""
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1.02),
        ncols=columns,
        borderaxespad=0,
        borderpad=0,
        columnspacing=1.2,
        handlelength=1.4,
        handletextpad=0.5,
        frameon=False,
    )


def count_ticks(axis: Any, most: int = 4) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: numbers.count(value)))


def z_limits(scores: Scores) -> tuple[float, float]:
    """A range that holds the null and all z, but for a few so large that they would squash the rest."""
    null = scores.parameters
    standard = (scores.data.z - null.null_mean) / null.null_sd
    distance = np.abs(standard)
    near = standard[distance <= max(12.0, 2 * np.quantile(distance, 0.8, method="lower"))]
    low, high = min(near.min(), -3.5), max(near.max(), 3.5)
    margin = 0.04 * (high - low)
    low, high = null.null_mean + null.null_sd * np.array([low - margin, high + margin])
    return (float(low) if null.signed else 0.0), float(high)


def z_name(scores: Scores) -> str:
    name = "z" if scores.parameters.signed else "|z|"
    return f"rescaled {name}" if scores.data.from_controls else name


def z_label(scores: Scores, z: Floats, limits: tuple[float, float], fate: str = "drawn at its edge") -> str:
    """The name of the axis, which owns up to any z that it cannot reach."""
    beyond = int(np.sum((z < limits[0]) | (z > limits[1])))
    return z_name(scores) + (f"  ({beyond:,} beyond the axis, {fate})" if beyond else "")
