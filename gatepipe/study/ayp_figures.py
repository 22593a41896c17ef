"""The figures of the AYP comparison."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import gaussian_kde

from gatepipe.report.content.fitted import FittedMixture
from gatepipe.report.plots.style import AMBER, BLUE, FAINT, GREEN, INK, METHOD_STYLES, RED, RULE, new_figure
from gatepipe.result import Result

FOLLOWUP_METHODS = ("gate1", "gate1_em", "gbh_tst", "sc")
_REJECTED: dict[str, Any] = {"color": BLUE, "marker": "^", "linewidths": 0, "label": "Rejected in 2013"}
_KEPT: dict[str, Any] = {"color": RED, "marker": "o", "linewidths": 0, "label": "Not rejected in 2013"}


def density_figure(results: Mapping[str, Result]) -> Figure:
    z = next(iter(results.values())).scores.data.z
    grid = np.linspace(z.min(), z.max(), 400)
    figure = new_figure((6.0, 3.8))
    ax = figure.subplots()
    ax.fill_between(grid, gaussian_kde(z)(grid), color=RULE, edgecolor=FAINT, label="Kernel estimate")
    looks = cycle([(AMBER, "-"), (GREEN, "--"), (BLUE, ":")])
    for (name, result), (color, dashes) in zip(results.items(), looks, strict=False):
        null, non_null = FittedMixture(result.fit).densities(grid)
        ax.plot(grid, null + non_null, color=color, linestyle=dashes, label=f"Fit: {name}")
    ax.set(xlabel="z in 2013", ylabel="Density", ylim=(0, None), title=f"All {len(z):,} schools")
    ax.legend()
    return figure


def followup_figure(schools: pd.DataFrame, name: str) -> Figure:
    """2015 against 2013, for the range of z that the paper shows."""
    shown = schools[schools["z"].abs().between(2, 5) & schools["z_2015"].notna()]
    figure = new_figure((7.2, 6.6))
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for ax, method in zip(panels.flat, FOLLOWUP_METHODS, strict=True):
        rejected = shown[method].astype(bool)
        ax.axhline(0, color=FAINT, linewidth=0.6, zorder=0)
        for rows, look in ((shown[rejected], _REJECTED), (shown[~rejected], _KEPT)):
            ax.scatter(rows["z"], rows["z_2015"], s=11, alpha=0.7, **look)
        ax.set_title(f"{METHOD_STYLES[method].label}: {rejected.sum():,} rejected")
        ax.set(xlabel="z in 2013", ylabel="z in 2015")
        ax.label_outer()
    figure.suptitle(f"{name}: the {len(shown):,} schools with 2 ≤ |z| ≤ 5 in 2013 and a z in 2015")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2, markerscale=2)
    return figure


def districts_figure(districts: pd.DataFrame, names: list[str], examples: Mapping[str, str]) -> Figure:
    """Each school's z in both years: a row of panels for each district, a column for each analysis."""
    sizes = districts["district"].value_counts()[list(examples)]
    figure = new_figure((2.8 + 2.2 * len(names), 5.6))
    panels = figure.subplots(
        len(examples), len(names), sharex=True, sharey="row", squeeze=False, height_ratios=sizes
    )
    for row, (district, example) in zip(panels, examples.items(), strict=True):
        schools = districts[districts["district"] == district]
        places = np.arange(len(schools))
        for ax, name in zip(row, names, strict=True):
            rejected = schools[f"gate1_{name}"].to_numpy(bool)
            ax.axvline(0, color=FAINT, linewidth=0.6, zorder=0)
            ax.hlines(places, schools["z_2013"], schools["z_2015"], color=RULE, zorder=1)
            for chosen, look in ((rejected, _REJECTED), (~rejected, _KEPT)):
                ax.scatter(schools["z_2013"][chosen], places[chosen], s=36, zorder=3, **look)
            ax.scatter(schools["z_2015"], places, color=INK, marker="|", label="The same school in 2015")
            ax.set_title(f"{district}\nGATE 1, {name}")
        row[0].set_yticks(places, schools["school"])
        for label in row[0].get_yticklabels():
            label.set_fontweight("bold" if label.get_text() == example else "normal")
    for ax in panels[-1]:
        ax.set_xlabel("z")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
