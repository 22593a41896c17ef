"""Know which jobs a run has in a scheduler's queue.

Snakemake cancels none if it is stopped while it asks for their status, and forgets them all if it is killed.
So each run has a folder with a file for each job, which holds the command that cancels it, a word a line.
"""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from gatepipe.config.paths import SCRATCH, bundle_root
from gatepipe.pipeline.locks import lock

_RUNS = SCRATCH / "runs"


def script(name: str) -> str:
    """For profiles: the full path of one of their scripts, which holds under --directory too."""
    # The copies that `gatepipe init` made come first, unless they are too old to work with these.
    own = Path("profiles").absolute()
    usable = (own / name).is_file() and (own / "shared" / "submit.sh").is_file()
    return str((own if usable else bundle_root() / "workflow" / "profiles") / name)


def command(*names: str) -> str:
    return shlex.join(map(script, names))


def begin(config: dict[str, Any], logs: list[str]) -> None:
    """Take over the jobs of a killed run with the same settings, and cancel those of any other."""
    settings = hashlib.sha256(repr(config).encode()).hexdigest()[:16]
    run = (_RUNS / f"{settings}.{uuid.uuid4().hex}").absolute()
    lock(run)
    os.environ["GATEPIPE_JOBS"] = str(run)  # profiles/shared/submit.sh writes there
    for old in _abandoned():
        for job in old.glob("*.job") if old.stem == settings else ():
            job.rename(run / job.name)
        _cancel(old)
    # The SLURM plugin cannot take jobs over. It names them all after the run.
    for name in re.findall(r"SLURM run ID: (\S+)", "".join(Path(log).read_text() for log in logs)):
        (run / "all.slurm").write_text(f"scancel\n--name={name}")


def end(*, cancel: bool) -> None:
    if run := os.environ.pop("GATEPIPE_JOBS", None):
        (_cancel if cancel else shutil.rmtree)(Path(run))


def cancel_abandoned() -> None:
    for run in _abandoned():
        _cancel(run)


def _abandoned() -> list[Path]:
    return [held.parent for held in _RUNS.glob("*/lock") if lock(held.parent)]


def _cancel(run: Path) -> None:
    for job in run.glob("*.*"):
        # A job that has ended makes the command complain.
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(job.read_text().splitlines(), capture_output=True, timeout=60)
    shutil.rmtree(run, ignore_errors=True)
