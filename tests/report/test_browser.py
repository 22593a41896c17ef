"""The report as a reader meets it, in headless Chromium."""

import json
import shutil

import pytest

from gatepipe.report.page import listing
from tests.report.cases import LABELS, analysed, from_truth

sync_api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = sync_api.expect

# Left to itself, Chromium calls home.
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("There is no Chromium on PATH")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser, report_of):
    """Open a result's report. The test fails on any console error, and on any request beyond the page."""
    context, problems = browser.new_context(offline=True), []

    def open_report(result, width=1280, **options):
        address, page = report_of(result, **options).as_uri(), context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda r: r.url.startswith((address, "data:")) or problems.append(r.url))
        page.goto(address)
        return page

    yield open_report
    context.close()
    assert problems == []


def cells(page, table, column):
    return page.locator(f"#{table} tbody tr > :nth-child({column})").all_text_contents()


def total(page, table):
    return int(page.locator(f"#{table} [role=status]").inner_text().split(" of ")[1].replace(",", ""))


def press(page, table, name):
    page.locator(f"#{table} button", has_text=name).first.click()


def shown_z(values):
    return [f"{z:.2f}".replace("-", "−") for z in values]


def test_the_page_and_its_tables_have_the_counts_of_the_summary(visit):
    result = analysed("plain")
    page, summary = visit(result), json.loads(json.dumps(result.summary()))
    expect(page.locator("#scope")).to_have_text(
        f"{summary['hypotheses']} hypotheses in {summary['groups']} groups"
    )
    assert (total(page, "hypotheses"), total(page, "groups")) == (summary["hypotheses"], summary["groups"])
    for place, method in enumerate(("gate1", "gate2"), start=1):
        count = page.locator(f"#{method} .count").inner_text()
        assert count.startswith(
            f"{summary['rejections'][method]} discoveries in {summary[method]['groups']} "
        )
        page.select_option("#groups select", index=place)
        assert total(page, "groups") == summary[method]["groups"]
    assert cells(page, "methods", 2) == [str(count) for count in summary["rejections"].values()]
    for place, count in enumerate(summary["rejections"].values(), start=1):
        page.select_option("#hypotheses select", index=place)
        assert total(page, "hypotheses") == count
    for change, rule in (("Gained", "gate1 > naive"), ("Lost", "gate1 < naive")):
        page.select_option("#changes select", label=change)
        assert total(page, "changes") == len(result.hypotheses.query(rule))


def test_searching_sorting_and_paging(visit):
    table = analysed("gaps").hypotheses
    page, falling = visit(analysed("gaps")), table["z"].dropna().sort_values(ascending=False)
    press(page, "hypotheses", "z")
    assert cells(page, "hypotheses", 3) == shown_z(falling[:10])
    press(page, "hypotheses", "Next")
    assert cells(page, "hypotheses", 3) == shown_z(falling[10:20])
    press(page, "hypotheses", "z")
    assert cells(page, "hypotheses", 3) == shown_z(falling[::-1][:10])

    page.fill("#hypotheses input", "G81")
    assert total(page, "hypotheses") == (table["group"] == "g81").sum()
    page.fill("#hypotheses input", "no such id")
    expect(page.locator("#hypotheses tbody")).to_have_text("No rows match.")
    page.fill("#hypotheses input", "")
    page.select_option("#hypotheses select", label="Not tested")
    assert set(cells(page, "hypotheses", 1)) == set(table.loc[table["lfdr"].isna(), "id"].astype(str))
    assert set(cells(page, "hypotheses", 8)) == {"—"}

    press(page, "groups", "Group")
    assert cells(page, "groups", 1) == [f"g{number}" for number in range(1, 13)]


def test_choosing_a_group_shows_its_members_and_their_decisions(visit):
    result = analysed("plain")
    label = result.groups.query("size == 4 and 0 < gate1 < 4")["group"].iloc[-1]
    members = result.hypotheses.query("group == @label").sort_values("lfdr")
    page = visit(result)
    page.fill("#groups input", label)
    page.locator("#groups tbody td").nth(1).click()
    expect(page.locator("#members h3 bdi")).to_have_text(label)
    assert cells(page, "members", 2) == shown_z(members["z"])
    for column, method in ((4, "gate1"), (5, "gate2")):
        assert cells(page, "members", column) == ["Yes" if found else "No" for found in members[method]]
    expect(page.locator("#members circle")).to_have_count(4)
    expect(page.locator("#members circle.first")).to_have_count(int(members["gate1"].sum()))

    page.locator("#hypotheses tbody button").first.press("Enter")
    expect(page.locator("#members h3 bdi")).to_have_text(cells(page, "hypotheses", 2)[0])
    expect(page.locator("#members")).to_be_in_viewport()


def test_labels_stay_text(visit):
    page = visit(analysed("labels"), name=LABELS[1])
    shown = cells(page, "groups", 1)
    press(page, "groups", "Next")
    assert sorted(shown + cells(page, "groups", 1)) == sorted(LABELS)
    for label in LABELS[:4]:
        page.fill("#groups input", label)
        page.locator("#groups tbody button").first.click()
        assert page.locator("#members h3 bdi").text_content() == label
    page.fill("#groups input", "ecole")
    assert cells(page, "groups", 1) == ["École 🙂"]
    assert page.locator("h1").text_content() == LABELS[1]
    assert page.evaluate("[window.injected, document.querySelectorAll('b').length]") == [None, 0]


@pytest.mark.parametrize("case", ["plain", "labels", "nothing"])
def test_nothing_is_wider_than_a_phone(visit, case):
    page = visit(analysed(case), width=375)
    overflowing = """[document.documentElement, ...document.querySelectorAll("nav, .scroll, .card")]
        .filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.outerHTML.slice(0, 200))"""
    assert page.evaluate(overflowing) == []


def test_a_group_that_is_listed_in_part_says_so_and_keeps_its_shape(visit, monkeypatch):
    monkeypatch.setattr(listing, "MAX_ROWS", 2000)
    result = from_truth([3000] * 4)
    page = visit(result)
    expect(page.locator("#left-out")).to_contain_text(f"{total(page, 'hypotheses'):,} of the 12,000")
    expect(page.locator("#members > .aside")).to_contain_text(f"this page lists {total(page, 'members'):,},")
    share = page.locator("#members circle.first").count() / page.locator("#members circle").count()
    assert share == pytest.approx(result.groups["gate1"].max() / 3000, abs=0.01)
