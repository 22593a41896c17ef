"""What the figures and the workbook show of a two-way table."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gatepipe as gp
from gatepipe.report.content.two_way import MAX_LEVELS, shared_rows
from gatepipe.report.page.listing import build_listing
from gatepipe.report.plots.figures import write_figures
from gatepipe.report.plots.style import new_figure
from gatepipe.report.workbook.book import write_workbook
from tests.report.cases import LABELS, analysed, at_parameters


def with_levels(z, groups, levels, ids=None):
    result = at_parameters(np.array(z, float), groups, gp.Parameters(0.5, 0.01, [0.5, 0.5], [-6, 6]), ids)
    return replace(result, dataset=replace(result.dataset, across=pd.Series(levels)))


def texts(labels):
    return [label.get_text() for label in labels]


def test_the_heat_map_holds_each_cells_z_and_marks_its_discoveries():
    result, levels = analysed("two_way"), [LABELS[2], LABELS[0], LABELS[4]]
    ax = gp.plot.heat_map(result, new_figure().subplots(), levels=levels)
    groups = texts(ax.get_yticklabels())
    by_group = result.groups.set_index("group")["qvalue"]
    assert by_group[groups].tolist() == by_group.nsmallest(20).tolist()
    assert texts(ax.get_xticklabels()) == levels
    z, found = (
        result.hypotheses.pivot(index="group", columns="across", values=name).loc[groups, levels]
        for name in ("z", "gate1")
    )
    assert z.isna().any(axis=None)
    np.testing.assert_array_equal(ax.collections[0].get_array().filled(np.nan), z)
    np.testing.assert_array_equal(ax.lines[0].get_xydata()[:, ::-1], np.argwhere(found == 1))
    with pytest.raises(gp.InputError, match=r"'liver'.*result\.across"):
        gp.plot.heat_map(result, ax, levels=["liver"])


def test_sharing_counts_only_rows_that_both_levels_tested():
    pairs = [(7, 7), (-7, -7), (7, -7), (7, 0), (0, 7), (7, np.nan), (0, 0)]
    result = with_levels(np.ravel(pairs), np.repeat(range(7), 2), ["b", "a"] * 7)
    assert result.rejections["gate1"] == 9
    counts = shared_rows(result, np.arange(2))
    assert (counts.either[0, 1], counts.same[0, 1], counts.opposite[0, 1]) == (5, 2, 1)
    ax = gp.plot.sharing(result, new_figure().subplots())
    assert {text.get_position(): text.get_text() for text in ax.texts} == {(1, 0): "40", (0, 1): "20"}


def test_sharing_is_by_hypothesis_where_ids_match_a_cells_tests():
    result = with_levels([7, 0, 0, 7], ["g"] * 4, list("aabb"), ids=list("xyxy"))
    counts = shared_rows(result, np.arange(2))
    assert (counts.either[0, 1], counts.same[0, 1]) == (2, 0)


def test_thousands_of_levels_with_odd_labels_stay_readable(tmp_path):
    levels = [*LABELS, *(f"trait {number}" for number in range(3000))]
    z = np.zeros((3, len(levels)))
    z[:, : len(LABELS)] = 7
    result = with_levels(z.ravel(), np.repeat(list("abc"), len(levels)), levels * 3)
    for plot in (gp.plot.heat_map, gp.plot.sharing):
        ax = plot(result, new_figure().subplots())
        assert texts(ax.get_xticklabels())[6:10] == LABELS[6:10]
        assert ax.get_xlabel() == f"Level ({MAX_LEVELS} of 3,016)"
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # such as a missing glyph, or a layout that collapsed
        write_figures(result, tmp_path, ["heat_map"])
    assert len(build_listing(result, 50_000).json.encode()) <= 50_000


def test_the_workbook_has_the_levels(tmp_path):
    result = analysed("two_way")
    write_workbook(result, tmp_path / "results.xlsx")
    sheets = pd.read_excel(tmp_path / "results.xlsx", None, engine="calamine")
    pd.testing.assert_frame_equal(sheets["Across"], result.across, check_dtype=False)
    assert "does not show that the two differ" in " ".join(sheets["Summary"].fillna("").to_numpy().ravel())
