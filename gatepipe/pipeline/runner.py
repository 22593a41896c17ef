"""Run one job: check its inputs, call its step, publish its outputs and record their recipe."""

import argparse
import faulthandler
import importlib
import json
import logging
import os
import resource
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from gatepipe.model.messages import InputError
from gatepipe.pipeline import recipes
from gatepipe.pipeline.job import Job, module_of
from gatepipe.pipeline.paths import SINGLE_OUTPUTS, bookkeeping, part_of
from gatepipe.pipeline.staging import staged
from gatepipe.pipeline.stored import DamagedFileError
from gatepipe.pipeline.terminal import error_line, say

_THREAD_LIMITS = ("NUMBA", "OMP", "OPENBLAS", "MKL", "NUMEXPR", "RAYON")

log = logging.getLogger("gatepipe")


def main(argv: Sequence[str]) -> int:
    arguments = _parse(argv)
    # Libraries read these as they are imported.
    os.environ.update({f"{library}_NUM_THREADS": str(arguments.threads) for library in _THREAD_LIMITS})
    os.environ["MPLBACKEND"] = "agg"
    _start_log(arguments.log)
    part = part_of(arguments.outdir, arguments.output[0][1])
    label = arguments.log.stem if part in SINGLE_OUTPUTS else f"{arguments.log.stem} of {part}"
    note = bookkeeping(arguments.outdir, part) / "errors" / arguments.log.stem
    # A job that is killed cannot say so afterwards.
    _leave(
        note,
        f"The job {label} was stopped before it finished, most often for lack of memory or time. "
        "Run again to go on from there; with --retries 2, a cluster job asks for more of both at each try.",
    )
    started = time.monotonic()
    try:
        _run(arguments, note.parents[1] / note.name)
    except Exception as error:
        message = _message(error, label, arguments)
        log.error(error_line(message))
        _leave(note, message)
        say(error_line(message))
        return 1
    note.unlink(missing_ok=True)
    log.info("Finished %s in %.1f s, with at most %d MB.", label, time.monotonic() - started, _peak_mb())
    return 0


def _run(arguments: argparse.Namespace, scratch: Path) -> None:
    outdir, recipe = arguments.outdir, json.loads(arguments.recipe)
    made_by = [recipes.recorded_key(outdir, path) for _, path in arguments.input]
    if recipes.combined(made_by) != recipe["upstream"]:
        raise InputError(
            f"The inputs of {arguments.output[0][1]} were made with other settings, data or code than are "
            "in force now. Run again, and change none of them until the run ends."
        )
    names, files = zip(*arguments.output, strict=True)
    for file in files:
        recipes.forget(outdir, file)
    step = importlib.import_module(f"gatepipe.pipeline.steps.{module_of(recipe['step'])}")
    with staged(files, scratch) as stand_ins:
        job = Job(
            step=recipe["step"],
            key=recipes.key_of(arguments.recipe),
            settings=recipe["settings"],
            inputs=_by_name(arguments.input),
            outputs=_by_name(list(zip(names, stand_ins, strict=True))),
            threads=arguments.threads,
            outdir=outdir,
            data_dir=arguments.data_dir,
            checkpoint=scratch.with_name(f"{scratch.name}.checkpoint.npz"),
        )
        step.run(job)
    for file in files:
        recipes.record_key(outdir, file, job.key)
    job.checkpoint.unlink(missing_ok=True)


def _message(error: Exception, label: str, arguments: argparse.Namespace) -> str:
    if isinstance(error, DamagedFileError):
        with suppress(OSError):
            recipes.forget(arguments.outdir, error.path)
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return f"The job {label} ran out of memory. Run fewer jobs at once (--cores), or give it more."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename} could not be used: {error.strerror}. Put that right, and run again."
    log.exception("Unexpected error")
    return (
        f"The job {label} failed with {type(error).__name__}: {error}\n"
        f"This is a fault in gatepipe. Please report it, with {arguments.log}."
    )


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recipe", required=True)
    parser.add_argument("--outdir", type=Path, required=True)
    parser.add_argument("--data-dir", type=Path)
    parser.add_argument("--input", type=_named_file, nargs="*", default=[], metavar="NAME=PATH")
    parser.add_argument("--output", type=_named_file, nargs="+", required=True, metavar="NAME=PATH")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--log", type=Path, required=True)
    return parser.parse_args(argv)


def _named_file(text: str) -> tuple[str, Path]:
    name, _, path = text.partition("=")
    return name, Path(path)


def _by_name(files: Sequence[tuple[str, Path]]) -> dict[str, list[Path]]:
    named: dict[str, list[Path]] = {}
    for name, path in files:
        named.setdefault(name, []).append(path)
    return named


def _start_log(path: Path) -> None:
    # A full disk must not hide the message that says so.
    logging.raiseExceptions = False
    logging.captureWarnings(True)
    log.addHandler(logging.NullHandler())
    with suppress(OSError):
        stream = path.open("w", encoding="utf-8", errors="backslashreplace")
        logging.basicConfig(stream=stream, format="%(message)s")
        faulthandler.enable(stream)
    log.setLevel(logging.INFO)


def _leave(note: Path, message: str) -> None:
    with suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(message, encoding="utf-8", errors="backslashreplace")


def _peak_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
