"""Jobs that start on an empty compile cache share the compiling, a part each."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from gatepipe.fitting.kernels.jit import cache_folder
from gatepipe.fitting.settings import LARGE

# A part's lock file holds this once it is done. numba compiles again for another copy of the same code.
DONE = f"{Path(__file__).stat().st_ino} {Path(__file__).stat().st_mtime}"


def parts_for(hypotheses: int) -> list[str]:
    """The longest first."""
    return ["sweeps", "jumps", "em", "scores"] if hypotheses > LARGE else ["sweeps", "em", "scores"]


def share_compiling(hypotheses: int) -> None:
    """In another process, so that a job imports no more than it runs. If that fails, the job compiles."""
    if folder := cache_folder():
        with suppress(OSError):
            if all((folder / f"{part}.lock").read_text() == DONE for part in parts_for(hypotheses)):
                return
        subprocess.run([sys.executable, "-P", "-m", "gatepipe.fitting.compile", str(hypotheses)])
