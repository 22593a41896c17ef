"""Tell when Snakemake's records do not describe a folder of results.

Snakemake keeps them in the working directory, and takes a file with no record to be up to date. So each job
signs both places. If the signatures differ, the folder's stamp is renewed, and with it every result.
"""

import hashlib
import os
import time
import uuid
from contextlib import suppress
from pathlib import Path

from gatepipe.config.paths import HIDDEN, SCRATCH


def home_of(folder: Path) -> Path:
    """The working directory's side. It stays the same if the two are moved together."""
    identity = ascii((str(folder), os.path.relpath(Path.cwd(), folder)))
    return SCRATCH / "folders" / hashlib.sha256(identity.encode()).hexdigest()[:16]


def record(folder: Path, job: str, key: str) -> None:
    for side in (folder / HIDDEN, home_of(folder)):
        _sign(side, {job: key})


def checked_stamp(folder: Path) -> Path:
    home, found = home_of(folder), _signatures(folder / HIDDEN)
    stamp = home / "stamp"
    if found != _signatures(home) or not stamp.exists():
        # The stamp has to be newer than the results.
        now = time.time()
        for file in folder.rglob("*"):
            if file.lstat().st_mtime > now:
                os.utime(file, (now - 2, now - 2), follow_symlinks=False)
        home.mkdir(parents=True, exist_ok=True)
        stamp.write_text(uuid.uuid4().hex[:12])
        for signature in home.glob("signed/*"):
            signature.unlink()
        _sign(home, found)
    return stamp


def token(folder: Path) -> str:
    """The stamp's text, as a param: Snakemake overlooks a new date on an input with the same content."""
    with suppress(FileNotFoundError):
        return (home_of(folder) / "stamp").read_text()
    return ""


def _sign(side: Path, signatures: dict[str, str]) -> None:
    (side / "signed").mkdir(parents=True, exist_ok=True)
    for job, key in signatures.items():
        (side / "signed" / job).write_text(key)


def _signatures(side: Path) -> dict[str, str]:
    return {file.name: file.read_text(errors="replace") for file in side.glob("signed/*")}
