"""The files of a figure that the data cannot give. Snakemake needs them, and Matplotlib would take long."""

from pathlib import Path

from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont

from gatepipe.report.plots.style import DPI, MUTED


def write_absence(reason: str, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    image = Image.new("L", (1500, 200), "white")
    font = ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf").as_posix(), 40)
    ImageDraw.Draw(image).text((750, 100), reason, MUTED, font, anchor="mm", align="center")
    image.save(f"{stem}.png", dpi=(DPI, DPI))
    image.save(f"{stem}.pdf", resolution=DPI, creationDate=None, modDate=None)
