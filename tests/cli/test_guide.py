import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_every_warning_is_explained():
    source = "".join(path.read_text() for path in (ROOT / "gatepipe").rglob("*.py"))
    codes = set(re.findall(r'Notice\(\s*"(\w+)"', source))
    explained = "".join((ROOT / "docs" / page).read_text() for page in ("guide.md", "input.md"))

    assert "null_misfit" in codes
    assert {code for code in codes if f"`{code}`" not in explained} == set()
