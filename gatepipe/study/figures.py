"""The figures of a simulation study and of a calibration, from their summary tables."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from tqdm import tqdm

from gatepipe.report.plots.lettering import literal
from gatepipe.report.plots.style import METHOD_STYLES, MUTED, new_figure, save_figure, styled
from gatepipe.study.figures_panels import STANDARD_ERRORS, Measure, draw_curves, draw_dots, share_log_scale

FDR = Measure("fdr", "FDR", selective=False, bounded_by_alpha=True)
SELECTIVE_FDR = Measure("selective_fdr", "Selective FDR", selective=True, bounded_by_alpha=True)
LFDR_ERROR = Measure("lfdr_error", "Mean squared error of Lfdr", selective=False)
GATE1_MEASURES = (
    FDR,
    Measure("posterior_fdr", "Posterior FDR", selective=False, bounded_by_alpha=True),
    Measure("rejections", "Rejections", selective=False),
)
GATE2_MEASURES = (
    SELECTIVE_FDR,
    Measure("rejections", "Rejections", selective=True),
    Measure("true_rejections", "True rejections", selective=True),
)
OVERVIEW_MEASURES = (FDR, SELECTIVE_FDR, Measure("power", "Power"))
_MEASURES = {"pi1": GATE1_MEASURES, "lambda": GATE1_MEASURES, "eta": GATE2_MEASURES}
_GATE1_FITS = ("gate1", "gate1_em", "gate1_published", "gate1_em_published")
# The columns that describe a setting, and how a title words each.
_WORDING = {
    "groups": "{} groups",
    "size": "group size {}",
    "components": "K = {}",
    "pi1": "π₁ = {}",
    "pi2": "π₂ = {}",
    "departure": "{}",
    "strength": "strength {}",
    "null_model": "{} null",
    "signed": "{}",
    "controls": "{} controls",
    "samples": "{} samples",
    "covariate": "covariate {}",
    "pi_across": "{} of columns active",
    "missing": "{} of cells missing",
    "alpha": "\N{GREEK SMALL LETTER ALPHA} = {}",
}


@dataclass(frozen=True)
class Sheet:
    """What one figure shows: rows of panels by K, and a column for each measure."""

    name: str
    title: str
    summary: pd.DataFrame
    x: str | None  # None for a single setting
    # Each column of panels: its measure, and the pi2 that it is restricted to, if any.
    columns: Sequence[tuple[Measure, float | None]]


def write_study_figures(summary: pd.DataFrame, folder: Path) -> None:
    """Write a PNG and a PDF for each family of settings in each grid."""
    folder.mkdir(parents=True, exist_ok=True)
    taken: set[str] = set()
    for sheet in tqdm(list(plan_sheets(summary)), desc="Study figures", disable=None, leave=False):
        stem = re.sub(r"[^\w.]+", "_", sheet.name.lower()).strip("._")[:150] or "grid"
        while stem in taken:
            stem += "_"
        taken.add(stem)
        with styled():
            save_figure(draw_sheet(sheet), folder / stem)


def write_calibration_figure(summary: pd.DataFrame, stem: Path) -> None:
    title = "Data simulated from the fit: this checks the methods under the model, not the model"
    with styled():
        save_figure(draw_sheet(_sheet("calibration", title, summary, None)), stem)


def plan_sheets(summary: pd.DataFrame) -> Iterator[Sheet]:
    for (grid, x), rows in summary.groupby(["grid", "x"], sort=False):
        varies = rows[x].nunique() > 1
        # K has its rows of panels, and pi1 follows lambda.
        free = {"components", "pi1" if x == "lambda" else x} if varies else {"components"}
        for name, title, family in _families(str(grid), rows, free):
            yield _sheet(name, title, family, str(x) if varies else None)
        fits = rows[rows["method"].isin(_GATE1_FITS)].dropna(subset="lfdr_error")
        if x in ("pi1", "lambda") and fits[x].nunique() > 1:
            for name, title, family in _families(f"{grid} Lfdr error", fits, free | {"pi2"}):
                columns = [(LFDR_ERROR, pi2) for pi2 in sorted(family["pi2"].unique())]
                yield Sheet(name, f"{title}; where the true Lfdr is below 0.1", family, str(x), columns)


def draw_sheet(sheet: Sheet) -> Figure:
    summary = sheet.summary
    by_k = list(summary.groupby("components")) if "components" in summary else [(None, summary)]
    height = 2.6 if sheet.x else 0.8 + 0.21 * summary["method"].nunique()
    figure = new_figure((max(9.6, 2.8 * len(sheet.columns)), 1.3 + height * len(by_k)))
    panels = figure.subplots(len(by_k), len(sheet.columns), squeeze=False)
    for row, (components, rows) in zip(panels, by_k, strict=True):
        for ax, (measure, pi2) in zip(row, sheet.columns, strict=True):
            shown = rows if pi2 is None else rows[rows["pi2"] == pi2]
            if shown.empty:
                ax.set_axis_off()
                continue
            if sheet.x:
                draw_curves(ax, shown, measure, sheet.x)
            else:
                draw_dots(ax, shown, measure)
                ax.tick_params(labelleft=ax is row[0])
            ax.set_title(_describe({"components": components, "pi2": pi2}))
    if sheet.columns[0][0] is LFDR_ERROR:
        share_log_scale(figure.axes, summary, LFDR_ERROR)
    text, lettering = literal(sheet.title, width=125)
    figure.suptitle(f"{text}\n", fontsize=10.5, **lettering)
    below_title = 1 - 0.35 / figure.get_figheight()
    figure.text(0.5, below_title, _caption(sheet), ha="center", color=MUTED, fontsize=8.5)
    if sheet.x:
        _add_legend(figure)
    return figure


def _sheet(name: str, title: str, summary: pd.DataFrame, x: str | None) -> Sheet:
    # The paper's panels need the true Lfdrs.
    in_model = x == "eta" or summary["posterior_fdr"].notna().any()
    measures = _MEASURES.get(x or "", OVERVIEW_MEASURES) if in_model else OVERVIEW_MEASURES
    return Sheet(name, title, summary, x, [(measure, None) for measure in measures])


def _families(grid: str, rows: pd.DataFrame, free: set[str]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Split a grid until only the free columns vary. A file's name holds just what sets it apart."""
    fixed = [column for column in _WORDING if column not in free]
    varying = [column for column in fixed if rows[column].nunique() > 1]
    for values, family in rows.groupby(fixed, sort=False, dropna=False):
        setting = dict(zip(fixed, values, strict=True))
        name = " ".join([grid, *(f"{column} {_number(setting[column])}" for column in varying)])
        if setting["departure"] == "none":
            setting |= {"departure": None, "strength": None}
        if setting["null_model"] == "theoretical":
            setting["null_model"] = None
        setting["signed"] = None if setting["signed"] else "no signs"
        setting |= {key: setting[key] or None for key in ("controls", "samples", "missing")}
        yield name, f"{grid.replace('_', ' ')}: {_describe(setting)}", family


def _describe(setting: dict[str, object]) -> str:
    known = {column: value for column, value in setting.items() if pd.notna(value)}
    return ", ".join(_WORDING[column].format(_number(value)) for column, value in known.items())


def _number(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value).replace("_", " ")


def _caption(sheet: Sheet) -> str:
    fewest, most = sheet.summary["replicates"].agg(["min", "max"])
    count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    caption = f"Means of {count} replicates, ± {STANDARD_ERRORS} standard errors."
    if any(measure.bounded_by_alpha for measure, _ in sheet.columns):
        caption += " The thin line marks \N{GREEK SMALL LETTER ALPHA}."
    if failed := sheet.summary["failed"].max():
        caption += f" Failed fits: up to {failed:,} for a point."
    return caption


def _add_legend(figure: Figure) -> None:
    drawn = {container.get_label(): container[0] for ax in figure.axes for container in ax.containers}
    labels = [style.label for style in METHOD_STYLES.values() if style.label in drawn]
    handles = [drawn[label] for label in labels]
    figure.legend(handles, labels, loc="outside lower center", ncols=6, handlelength=3)
