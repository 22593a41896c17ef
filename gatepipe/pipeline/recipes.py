"""What each file was made from, recorded beside it.

A recipe is a step, its settings, its code and the recipes of its inputs. Snakemake keeps a like record, but
in the working directory, and takes a file with no record to be up to date.
"""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gatepipe.pipeline.paths import bookkeeping, part_of


def recipe_text(step: str, settings: dict[str, Any], code: str, upstream: Iterable[str]) -> str:
    recipe = {"step": step, "settings": settings, "code": code, "upstream": combined(upstream)}
    return json.dumps(recipe, sort_keys=True)


def key_of(recipe: str) -> str:
    return hashlib.sha256(recipe.encode()).hexdigest()


def combined(keys: Iterable[str]) -> str:
    return key_of(" ".join(sorted(set(keys))))


def recorded_key(outdir: Path, file: Path) -> str:
    """The key of the recipe that made a file, or "" if none is on record."""
    try:
        return _record(outdir, file).read_text(errors="replace")
    except OSError:
        return ""


def common_key(outdir: Path, files: Iterable[Path]) -> str:
    """The key that all of a job's files have on record, or "" if they differ."""
    keys = {recorded_key(outdir, file) for file in files}
    return keys.pop() if len(keys) == 1 else ""


def record_key(outdir: Path, file: Path, key: str) -> None:
    # A record that is cut short matches no recipe, which is as safe as having none.
    record = _record(outdir, file)
    record.parent.mkdir(parents=True, exist_ok=True)
    record.write_text(key)


def forget(outdir: Path, file: Path) -> None:
    """Have the next run make the file again."""
    _record(outdir, file).unlink(missing_ok=True)


def _record(outdir: Path, file: Path) -> Path:
    within = file.relative_to(outdir).parts[1:]
    return bookkeeping(outdir, part_of(outdir, file)) / "recipes" / f"{'-'.join(within) or file.name}.key"
