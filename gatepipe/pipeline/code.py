"""A digest of just the code that a script runs. Snakemake does not notice an edit to an imported module."""

import hashlib
import os
import re
import shlex
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from gatepipe.config.paths import PACKAGE, bundle_root

SCRIPTS = bundle_root() / "workflow" / "scripts"
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
_DISTRIBUTIONS = {"PIL": "pillow", "yaml": "pyyaml"}


def prepare_scripts() -> None:
    """Have the scripts import the package that the digest describes, even if another is installed."""
    if bundle_root() == PACKAGE.parent:
        os.environ["PYTHONPATH"] = os.pathsep.join(
            filter(None, [str(bundle_root()), os.getenv("PYTHONPATH")])
        )
    # Snakemake puts this path in shell commands as it is, which fails if it has a space.
    if Path(sys.executable).exists():
        sys.executable = shlex.quote(sys.executable)


@cache
def code_digest(script: str) -> str:
    """Covers the script, its modules, the templates beside them, and the versions of their libraries."""
    modules = sorted(imported_by(script))
    files = [SCRIPTS / f"{script}.py", *filter(None, map(_source, modules))]
    templates = {path for file in files for path in file.parent.glob("templates/[!.#]*[!~]")}
    digest = hashlib.sha256()
    for file in files + sorted(templates):
        digest.update(file.read_bytes() + b"\0")
    for library in sorted({module.partition(".")[0] for module in modules} - {"gatepipe"}):
        digest.update(f"{library} {version_of(library)}\0".encode())
    return f"code {digest.hexdigest()[:16]}"


def imported_by(script: str) -> set[str]:
    """Every module that the script can import, found without running any."""
    found: set[str] = set()
    pending = list(_imports(SCRIPTS / f"{script}.py"))
    while pending:
        module = pending.pop()
        if module not in found and module.partition(".")[0] not in sys.stdlib_module_names:
            found.add(module)
            if file := _source(module):
                pending += [module.rpartition(".")[0], *_imports(file)]
    return found


@cache
def version_of(library: str) -> str | None:
    try:
        return metadata.version(_DISTRIBUTIONS.get(library, library))
    except metadata.PackageNotFoundError:
        return None


@cache
def _imports(file: Path) -> list[str]:
    """Parsing every file would add a second to each start of Snakemake."""
    names = []
    for module, members, whole in _IMPORT.findall(file.read_text(encoding="utf-8")):
        names += [
            module or whole,
            *filter(_source, (f"{module}.{name}" for name in re.findall(r"\w+", members))),
        ]
    return names


@cache
def _source(module: str) -> Path | None:
    top, *parts = module.split(".")
    # The top of the package only hands out names lazily, and would reach everything.
    if top != "gatepipe" or not parts:
        return None
    stem = PACKAGE.joinpath(*parts)
    return next((file for file in (stem / "__init__.py", stem.with_suffix(".py")) if file.is_file()), None)
