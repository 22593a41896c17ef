"""To remake the pictures of the report and of a two-way table: python -m tests.pictures"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import gatepipe as gp
from gatepipe.report.plots.style import new_figure, save_figure, styled
from tests.context.tables import tissues
from tests.report.test_browser import QUIET

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def report(folder):
    subprocess.run([sys.executable, "-m", "gatepipe", "run", "example"], cwd=folder, check=True)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1120, "height": 800}, device_scale_factor=1.25)
        page.goto((folder / "results" / "example" / "report.html").as_uri())
        top = {"x": 0, "y": 0, "width": 1120, "height": page.locator("#which").bounding_box()["y"]}
        page.screenshot(path=folder / "report.png", full_page=True, clip=top)
    shrink(folder / "report.png", 1400)


def two_way(folder):
    cells = tissues(1, rows=300, columns=10)
    cells = cells.assign(gene="gene " + cells["group"].astype(str), tissue=cells["across"] + 1)
    result = gp.analyze(gp.read(cells, z="z", group="gene", across="tissue"))
    with styled():
        figure = new_figure((9.5, 3.6))
        left, right = figure.subplots(1, 2)
        gp.plot.heat_map(result, left)
        gp.plot.sharing(result, right)
        save_figure(figure, folder / "two_way")
    shrink(folder / "two_way.png", 1100)


def shrink(path, width):
    with Image.open(path) as picture:
        picture.thumbnail((width, picture.height), Image.Resampling.LANCZOS)
        small = picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
        small.save(IMAGES / path.name, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        report(Path(name))
        two_way(Path(name))
