import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_every_warning_is_explained():
    source = "".join(path.read_text() for path in (ROOT / "gatepipe").rglob("*.py"))
    codes = set(re.findall(r'Notice\(\s*"(\w+)"', source))
    explained = "".join((ROOT / "docs" / page).read_text() for page in ("guide.md", "input.md"))

    assert "null_misfit" in codes
    assert {code for code in codes if f"`{code}`" not in explained} == set()


def test_the_manual_stays_short():
    assert sum(len(page.read_text().split()) for page in PAGES) < 15_000


def test_every_link_to_a_section_finds_its_heading():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    links = [
        (page.parent / (path or page.name), anchor)
        for page in PAGES
        for path, anchor in re.findall(r"\]\(([\w./-]*)#(.*?)\)", page.read_text())
    ]

    assert links
    assert [(page.name, anchor) for page, anchor in links if anchor not in anchors(page)] == []
