"""report.html: one file that needs nothing else."""

import base64
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import yaml
from PIL import Image

from gatepipe.fitting.convergence import MAX_RHAT, MIN_ESS_PER_CHAIN
from gatepipe.model.messages import InputError
from gatepipe.report.content import findings, spread
from gatepipe.report.content.catalog import FIGURES
from gatepipe.report.content.comparison import POOLED, change_from, shared_discoveries
from gatepipe.report.content.error_rates import error_rates
from gatepipe.report.content.fitted import share_in_this_sample
from gatepipe.report.content.methods_text import methods_paragraph
from gatepipe.report.page.listing import build_listing
from gatepipe.report.page.rendering import render

if TYPE_CHECKING:
    from gatepipe.result import Result

MAX_BYTES = 9_500_000  # for figures and tables together, which keeps the page under 10 MB


def write_report(
    result: "Result",
    path: Path | str,
    *,
    name: str,
    provenance: Mapping[str, Any],
    figures: Path | str,
    simulated: bool = False,
    calibration: pd.DataFrame | None = None,
) -> None:
    """Write the page, with the PNG files that `write_figures` left in the folder `figures` inside it."""
    data = result.scores.data
    images = {stem: _embedded(Path(figures) / f"{stem}.png", text) for stem, text in FIGURES.items()}
    room = max(MAX_BYTES - sum(len(image["source"]) for image in images.values()), MAX_BYTES // 10)
    page = render(
        "report.html",
        name=name,
        simulated=simulated,
        result=result,
        fit=result.fit,
        data=data,
        scope=findings.scope(result),
        findings=findings.findings(result),
        opening=findings.opening(result),
        dependence=result.guarded.dependence,
        gain=findings.gain_over_bh(result),
        convergence=findings.convergence(result),
        listing=build_listing(result, room),
        changes={other: change_from(result.decisions, other).counts for other in (POOLED, "bh")},
        pooled=POOLED,
        methods=_methods(result),
        spread=spread.check_spread(result.fit),
        replicates=spread.REPLICATES,
        coverage=spread.COVERAGE,
        strays=share_in_this_sample(result.fit) is not None,
        clip=spread.CLIP,
        max_rhat=MAX_RHAT,
        min_ess=MIN_ESS_PER_CHAIN * (len(result.fit.draws.values) if result.fit.draws else 0),
        estimates=result.fit.estimates.to_dict("records"),
        calibration=None if calibration is None else error_rates(calibration).to_dict("records"),
        paragraph=methods_paragraph(result, simulated=simulated),
        provenance=provenance,
        config=_as_yaml(provenance["settings"]),
        figures=images,
    )
    Path(path).write_text(page, encoding="utf-8")


def _methods(result: "Result") -> list[dict[str, Any]]:
    with_gate1 = shared_discoveries(result.decisions)[list(result.decisions).index("gate1")]
    return [
        {
            "name": name,
            "discoveries": result.rejections[name],
            "groups": made.group_mask.sum(),
            "shared": shared,
        }
        for (name, made), shared in zip(result.decisions.items(), with_gate1, strict=True)
    ]


def _as_yaml(settings: Mapping[str, Any]) -> str:
    plain = json.loads(json.dumps(settings, default=str))  # tuples and paths have no plain YAML form
    return yaml.safe_dump(plain, sort_keys=False, allow_unicode=True, default_flow_style=None, width=44)


def _embedded(png: Path, description: str) -> dict[str, Any]:
    content = png.read_bytes()
    try:
        with Image.open(io.BytesIO(content)) as image:
            width, height = image.size
            image.verify()
    except (OSError, SyntaxError):
        raise InputError(f"The figure {png} is damaged. Delete it and run again to redraw it.") from None
    source = f"data:image/png;base64,{base64.b64encode(content).decode()}"
    return {"source": source, "description": description, "width": width, "height": height}
