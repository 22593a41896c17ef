"""`gatepipe init`: a folder in which plain `snakemake` runs the installed workflow."""

import os
import shlex
from pathlib import Path

from gatepipe.cli.bundle import OWN_PROFILES
from gatepipe.config.paths import bundle_root

_SNAKEFILE = '''\
"""Runs the installed gatepipe workflow with the settings in config.yaml. Add your own rules below."""

from gatepipe.pipeline.paths import bundle_root


configfile: "config.yaml"


include: bundle_root() / "Snakefile"


rule default:
    default_target: True
    input:
        rules.all.input,
'''


def init(folder: Path) -> int:
    kept = []
    for name, content in _files().items():
        path = folder / name
        if os.path.lexists(path):
            kept.append(str(name))
        else:
            _create(path, content)
    if kept:
        print(f"Kept as they were: {', '.join(kept)}")
    here = "" if folder.resolve() == Path.cwd() else f"cd {shlex.quote(str(folder))} && "
    print(f"List your data in {folder / 'config.yaml'}, then: {here}gatepipe run")
    print(f"The manual starts at {bundle_root() / 'README.md'}")
    return 0


def _files() -> dict[Path, bytes]:
    root = bundle_root()
    # The copy has no manual beside it.
    config = (root / "config.yaml").read_bytes().replace(b" docs/", b" " + bytes(root / "docs") + b"/")
    files = {Path("config.yaml"): config, Path("Snakefile"): _SNAKEFILE.encode()}
    for source in (root / "profiles", root / "workflow" / "profiles"):
        for path in sorted(source.glob("*/*")):
            files[OWN_PROFILES / path.relative_to(source)] = path.read_bytes()
    return files


def _create(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # The mode is not copied, since that of a read-only install would make the copy read-only too.
    path.touch(0o777 if content.startswith(b"#!") else 0o666, exist_ok=False)
    try:
        path.write_bytes(content)
    except OSError as error:
        # A cut-off file would be kept by the next try.
        path.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from error
