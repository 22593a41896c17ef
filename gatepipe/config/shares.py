"""Each rule's share of the settings."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from gatepipe.config.settings import DatasetSettings, Settings


def share(settings: Settings, name: str | None, keys: Iterable[str], but: Iterable[str]) -> dict[str, Any]:
    """The values of some keys for one dataset. `but` holds dotted keys to leave out, as in model.pi2."""
    known: dict[str, Any] = {
        "levels": asdict(settings.levels),
        "title": settings.title,
        "note": settings.note,
        "study": settings.study_grids,
        "ayp_followup": settings.ayp_followup,
    }
    if name:
        dataset, config = settings.datasets[name], settings.config_of(name)
        known |= config | {"config": config, "dependence": dataset.model.dependence}
    # Snakemake compares params as text. Within a key, the order is that of our own classes.
    chosen: dict[str, Any] = json.loads(json.dumps({key: known[key] for key in sorted(keys)}))
    for section, key in (dotted.split(".") for dotted in but):
        del chosen[section][key]
    return chosen


def reading_share(dataset: DatasetSettings) -> dict[str, Any]:
    """All that it takes to read a dataset's files."""
    return {
        "source": dataset.source,
        "sha256": dataset.sha256,
        "files": list(map(str, dataset.files)),
        "roles": ["source"] * len(dataset.paths) + list(dataset.side_files),
        "columns": asdict(dataset.columns),
        "file": asdict(dataset.file),
    }
