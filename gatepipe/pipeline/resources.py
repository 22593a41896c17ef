"""The threads, memory and time that each job asks for, from the size of its data."""

import math
from dataclasses import dataclass

from gatepipe.pipeline.config import DatasetSettings, Settings
from gatepipe.pipeline.plan import Task
from gatepipe.pipeline.stored import DamagedFileError, read_json
from gatepipe.study.plan import estimated_seconds

_ROWS_PER_THREAD = 100_000
_MOST_THREADS = 4
_THREADED = ("gibbs_chain", "score")
_START_MINUTES = 5  # imports from a network disk, and compiling the sampler
# Fewer than a row of a real file takes, so that a guess from the file's size errs on the large side.
_BYTES_PER_ROW = 12
_UNSEEN_ROWS = 100_000


@dataclass(frozen=True)
class Cost:
    """What a step takes with no data, and for each million rows. Times allow for a slow, busy node."""

    base_mb: int
    mb: int
    minutes: float


_COSTS = {
    "ingest": Cost(600, 600, 2),
    "gibbs_chain": Cost(800, 200, 1),
    "converge": Cost(500, 100, 1),
    "score": Cost(800, 300, 5),
    "em": Cost(800, 300, 10),
    "guard": Cost(600, 450, 3),
    "gate1": Cost(400, 200, 1),
    "gate2": Cost(400, 250, 1),
    "competitors": Cost(400, 300, 2),
    "tables": Cost(500, 600, 2),
    "workbook": Cost(500, 450, 10),
    "figures": Cost(700, 450, 5),
    "report": Cost(700, 450, 3),
    "calibration_batch": Cost(800, 700, 10),
}
_OTHER = Cost(1000, 0, 0)
_SECONDS_PER_SWEEP = 0.1  # of a million rows, with four components
_MB_PER_BATCH = 2  # of the study's rows, while they are summarised


@dataclass(frozen=True)
class Request:
    threads: int
    mem_mb: int
    runtime: int  # minutes


def request(settings: Settings, task: Task, attempt: int = 1) -> Request:
    """A job that is tried again asks for twice the memory and time, then three times, and so on."""
    cost = _COSTS.get(task.step, _OTHER)
    rows = _rows(settings, task) if task.name else 0
    mem_mb = cost.base_mb + cost.mb * rows / 1e6
    minutes = cost.minutes * rows / 1e6
    match task.step:
        case "gibbs_chain":
            minutes += _chain_minutes(settings.datasets[task.name], rows)
        case "calibration_batch":
            minutes += 4 * estimated_seconds(settings.calibration_batches[task.batch], rows) / 60
        case "study_batch":
            minutes += 4 * estimated_seconds(settings.study_batches[task.batch]) / 60
        case "study_summary":
            mem_mb += _MB_PER_BATCH * len(settings.study_batches)
            minutes += len(settings.study_batches) / 200
    threads = min(max(rows // _ROWS_PER_THREAD, 1), _MOST_THREADS) if task.step in _THREADED else 1
    return Request(threads, attempt * math.ceil(mem_mb), attempt * math.ceil(_START_MINUTES + minutes))


def _chain_minutes(dataset: DatasetSettings, rows: int) -> float:
    sweeps = dataset.gibbs.burn_in + dataset.gibbs.draws * dataset.gibbs.thinning(max(rows, 1))
    return sweeps * _SECONDS_PER_SWEEP / 60 * rows / 1e6 * max(dataset.model.components / 4, 1)


def _rows(settings: Settings, task: Task) -> int:
    """Snakemake asks again when a job is ready to start, by when ingest has counted the rows."""
    if task.step != "ingest":
        try:
            return int(read_json(settings.outdir / task.name / "work" / "counts.json")["rows"])
        except (DamagedFileError, OSError):
            pass
    path = settings.datasets[task.name].path
    try:
        return path.stat().st_size // _BYTES_PER_ROW if path else _UNSEEN_ROWS
    except OSError:
        return 0
