"""Running Snakemake as a child process, and stopping all that it started."""

import os
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from queue import SimpleQueue
from threading import Thread
from typing import IO

import psutil

from gatepipe.cli.passthrough import Passthrough, read_passthrough
from gatepipe.cli.transcript import Transcript
from gatepipe.pipeline.command import COMMAND_VARIABLE, command_line

_MARK = "GATEPIPE_RUN"
_TICK_SECONDS = 0.2
# A terminal sends Ctrl-C to Snakemake too, and a second one would break off its cancelling of cluster jobs.
_SECONDS_TO_NOTICE = 2
# The SLURM plugin may sleep for three minutes before it exits.
_SECONDS_TO_STOP = 200


@dataclass(frozen=True)
class Outcome:
    status: int
    lines: list[str]  # of stdout, where the workflow puts its closing lines
    signal: int | None  # the one with which the user stopped the run


class Snakemake:
    """It starts to load at once, and then waits for `run`.

    `typed` is the user's command, for the report, and `passed` its arguments after `--`.
    """

    def __init__(self, typed: Sequence[str], passed: Sequence[str]) -> None:
        self._family, self._passed = Family(), passed
        self._stdout = tempfile.TemporaryFile("w+", errors="replace")  # noqa: SIM115
        self._pipe, theirs = Pipe()
        # It stays in our process group, so that Ctrl-Z and a kill of the group reach every job.
        self._child = subprocess.Popen(
            # -P keeps a user's own random.py or gatepipe/ in this folder from being imported.
            [sys.executable, "-P", "-m", "gatepipe.cli.standby", str(theirs.fileno()), *passed],
            pass_fds=[theirs.fileno()],
            stdout=self._stdout,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            env=os.environ | self._family.environment | {COMMAND_VARIABLE: command_line(typed)},
        )
        theirs.close()
        self._lines: SimpleQueue[str] = SimpleQueue()
        self._reader = Thread(target=_pump, args=(self._child.stderr, self._lines), daemon=True)
        self._reader.start()

    def passthrough(self) -> Passthrough:
        """Read over there, to spare a second import. If that fails, reading them here shows why."""
        if self._passed:
            with suppress(EOFError):
                return self._pipe.recv()
        return read_passthrough(self._passed)

    def run(self, arguments: Sequence[str], transcript: Transcript) -> Outcome:
        with _caught_signals() as signals:
            # If it could not load, the transcript says why.
            with suppress(ConnectionError):
                self._pipe.send(arguments)
            while self._child.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    self._child.wait(_TICK_SECONDS)
                _follow(self._lines, transcript)
                if signals:
                    self._family.stop(noticed=transcript.stopping, insist=len(signals) > 1)
            self._end()
        self._reader.join(5)
        _follow(self._lines, transcript)
        self._stdout.seek(0)
        lines = self._stdout.read().splitlines()
        return Outcome(self._child.returncode, lines, signals[0] if signals else None)

    def close(self) -> None:
        self._end()
        self._pipe.close()
        self._stdout.close()

    def _end(self) -> None:
        self._child.kill()
        self._family.send(signal.SIGKILL)
        self._child.wait()


class Family:
    """The processes that are started with `environment`, even those that outlive their parent."""

    def __init__(self) -> None:
        self.environment = {_MARK: uuid.uuid4().hex}
        self._stopping_since: float | None = None
        self._told = False

    def stop(self, *, noticed: bool, insist: bool) -> None:
        self._stopping_since = self._stopping_since or time.monotonic()
        waited = time.monotonic() - self._stopping_since
        if insist or waited > _SECONDS_TO_STOP:
            self.send(signal.SIGKILL)
        elif not (noticed or self._told) and waited > _SECONDS_TO_NOTICE:
            self._told = True
            self.send(signal.SIGINT)

    def send(self, number: int) -> None:
        members = set()
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                # A scheduler copies the environment to its jobs, but starts them in a group of their own.
                ours = os.getpgid(process.pid) == os.getpgrp()
                if ours and process.environ().get(_MARK) == self.environment[_MARK]:
                    members |= {process, *process.children(recursive=True)}
        for member in sorted(members, key=lambda member: member.pid):
            with suppress(psutil.Error):
                member.send_signal(number)


@contextmanager
def _caught_signals() -> Iterator[list[int]]:
    caught: list[int] = []
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _pump(stream: IO[str], lines: SimpleQueue[str]) -> None:
    with stream:
        for line in stream:
            lines.put(line.rstrip("\n"))


def _follow(lines: SimpleQueue[str], transcript: Transcript) -> None:
    while not lines.empty():
        transcript.add(lines.get())
    transcript.show_progress()
