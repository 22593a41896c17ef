"""The file through which the workflow tells Snakemake that a job's recipe has changed.

Every job has it as an input: as an `ancient` one if its outputs are current, and else as one just rewritten.
The set of inputs is thus always the same, and planning a run changes nothing among the results.
"""

import uuid
from functools import cache
from pathlib import Path

SCRATCH = Path(".snakemake", "gatepipe")
_MARKER = SCRATCH / "recipe"


@cache
def changed_marker() -> str:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    # Snakemake overlooks a new date on the same content.
    _MARKER.write_text(uuid.uuid4().hex)
    return str(_MARKER)


def unchanged_marker() -> str:
    return str(_MARKER) if _MARKER.exists() else changed_marker()
