"""Keep two runs from writing the same results. The system drops these locks however a process ends."""

import fcntl
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from gatepipe.model.messages import InputError
from gatepipe.pipeline.paths import SINGLE_OUTPUTS, bookkeeping


def claim(outdir: Path, parts: Iterable[str]) -> None:
    """Hold these parts of the output folder until this process ends, and clear an earlier run's errors."""
    for part in sorted(parts):
        folder = bookkeeping(outdir, part)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(
                f"Nothing can be written in {folder.parent} ({error.strerror}). "
                "Put that right, or choose another outdir."
            ) from error
        # Runs on different datasets may share an outdir, and with it the index.
        if part not in SINGLE_OUTPUTS:
            _lock(descriptor, outdir / part)
        shutil.rmtree(folder / "errors", ignore_errors=True)


def _lock(descriptor: int, results: Path) -> None:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(
            f"Another run is writing {results}. Wait for it to end, or choose another outdir."
        ) from None
    except OSError:
        # Some cluster file systems have no locks. Each job still checks the recipes of its inputs.
        return
