"""DejaVu Sans, cut down to the characters that our own words use.

Each PDF embeds a subset of its font, and to take one from the whole font is a third of a figure's time.
"""

import atexit
import logging
import shutil
import tempfile
from functools import cache
from pathlib import Path

import matplotlib as mpl
from fontTools import subset
from matplotlib import font_manager

WHOLE, CUT = "DejaVu Sans", "DejaVu Sans Cut"
_CHARACTERS = [
    *range(0x20, 0x100),
    *range(0x2010, 0x2027),
    *range(0x2070, 0x208A),
    *map(ord, "αηλπρ≈≤≥\u2212"),
]


@cache
def family() -> str:
    """Labels with other characters name their own fonts: see `lettering.literal`."""
    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    options = subset.Options(legacy_kern=True, notdef_outline=True, glyph_names=True, name_IDs=["*"])
    options.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH"]
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_CHARACTERS)
    with subset.load_font(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), options) as font:
        cutter.subset(font)
        try:
            folder = tempfile.mkdtemp()
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            font.save(f"{folder}/cut.ttf")
        except OSError:
            return WHOLE
    font_manager.fontManager.ttflist.append(
        font_manager.FontEntry(fname=f"{folder}/cut.ttf", name=CUT, weight=400, size="scalable")
    )
    return CUT
