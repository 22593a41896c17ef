"""A digest of just the code that a step runs. Snakemake does not notice an edit to an imported module."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

from gatepipe.pipeline.paths import PACKAGE

_PRESENTATION = ("gatepipe.report", "gatepipe.plot")
# Results import the presentation code inside their repr, which these steps never call.
_COMPUTING_STEPS = (
    *("ingest", "gibbs_chain", "converge", "score", "em", "decide", "tables"),
    *("study_batch", "calibration_batch"),
)


@cache
def code_digest(step: str) -> str:
    """Covers the step's modules, the templates beside them, and the versions of the libraries they import."""
    modules = imported_by(step)
    files = {file for module in modules if (file := _source(module))}
    files |= {asset for folder in {file.parent for file in files} - {PACKAGE} for asset in _assets(folder)}
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(f"{file.relative_to(PACKAGE).as_posix()}\0".encode() + file.read_bytes() + b"\0")
    for library in sorted({module.partition(".")[0] for module in modules} - {"gatepipe"}):
        digest.update(f"{library} {_version(library)}\0".encode())
    return digest.hexdigest()


def imported_by(step: str) -> set[str]:
    """Every module that the step can import, found without running any."""
    found: set[str] = set()
    pending = [f"gatepipe.pipeline.steps.{step}"]
    while pending:
        module = pending.pop()
        # The top of the package only hands out names lazily, and reaches everything.
        if module in found or module == "gatepipe":
            continue
        found.add(module)
        if "." in module:
            pending.append(module.rpartition(".")[0])
        for name, lazy in _imports(module):
            if not (lazy and step in _COMPUTING_STEPS and name.startswith(_PRESENTATION)):
                pending.append(name)
    return found


@cache
def _imports(module: str) -> list[tuple[str, bool]]:
    file = _source(module)
    if file is None:
        return []
    package = ("gatepipe", *file.parent.relative_to(PACKAGE).parts)
    return list(_imports_under(ast.parse(file.read_bytes(), file), package, lazy=False))


def _imports_under(node: ast.AST, package: tuple[str, ...], lazy: bool) -> Iterator[tuple[str, bool]]:
    """Each imported name, and whether a function imports it."""
    match node:
        case ast.Import():
            yield from ((alias.name, lazy) for alias in node.names)
        case ast.ImportFrom():
            anchor = package[: len(package) + 1 - node.level] if node.level else ()
            base = ".".join(filter(None, (*anchor, node.module)))
            for alias in node.names:
                yield (f"{base}.{alias.name}" if _source(f"{base}.{alias.name}") else base), lazy
        case ast.If(test=ast.Name(id="TYPE_CHECKING")):
            for child in node.orelse:
                yield from _imports_under(child, package, lazy)
        case ast.expr():
            return
        case _:
            inside = lazy or isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
            for part in ast.iter_child_nodes(node):
                yield from _imports_under(part, package, inside)


@cache
def _source(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != "gatepipe" or not parts:
        return None
    stem = PACKAGE.joinpath(*parts)
    return next((file for file in (stem / "__init__.py", stem.with_suffix(".py")) if file.is_file()), None)


def _assets(folder: Path) -> Iterator[Path]:
    for entry in folder.iterdir():
        if entry.name.startswith((".", "#", "__")) or entry.name.endswith((".py", "~")):
            continue
        if entry.is_file():
            yield entry
        elif entry.is_dir() and not (entry / "__init__.py").exists():
            yield from _assets(entry)


@cache
def _version(library: str) -> str | None:
    if library in sys.stdlib_module_names:
        return None
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None
