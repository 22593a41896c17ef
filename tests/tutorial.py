"""The tutorial's steps, as its page gives them. To remake its pictures: python -m tests.tutorial"""

import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[1] / "docs"
PAGE = (DOCS / "tutorial.md").read_text()
SIMULATE, COMMAND, CLOSING_LINES, CHECK, COUNTS = re.findall(r"```\w+\n(.*?)```", PAGE, re.DOTALL)
FIGURES = re.findall(r"images/tutorial_(\w+)\.png", PAGE)


def remake_pictures(folder):
    for arguments in (["-c", SIMULATE], ["-m", *shlex.split(COMMAND)], ["-c", CHECK]):
        subprocess.run([sys.executable, *arguments], cwd=folder, check=True)
    for name in FIGURES:
        with Image.open(folder / "results" / "peptides" / "figures" / f"{name}.png") as picture:
            picture.thumbnail((600, 600), Image.Resampling.LANCZOS)
            small = picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
            small.save(DOCS / "images" / f"tutorial_{name}.png", optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        remake_pictures(Path(folder))
