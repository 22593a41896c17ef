"""What Snakemake says on stderr during a run: shown as a bar or as stages, and kept in case it fails."""

import re
import sys
from collections import Counter, deque

from tqdm import tqdm

from gatepipe.cli.terminal import ERROR_PREFIX, printable
from gatepipe.model.messages import COMPILING

_TOTAL = re.compile(r"total +(\d+)")
_DONE = re.compile(r"(\d+) of (\d+) steps .*")
_STARTED = re.compile(r" *(?:local)?(?:rule|checkpoint) (\w+):")
_FINISHED = re.compile(r"Finished jobid: \S+ \(Rule: (\w+)\)")
_STEP_PROGRESS = re.compile(r"gatepipe: (?!error: )(.*\d%.*)")
_PREAMBLE = re.compile(r"Using .* default command line arguments|Config file .* is extended")
_KEPT_LINES = 2000
_STAGES = {
    "fitting the model": ("gibbs_chain", "em"),
    "checking the chains": ("converge",),
    "scoring the hypotheses": ("score",),
    "looking for shared noise": ("guard",),
    "applying the methods": ("gate1", "gate2", "competitors"),
    "writing the tables": ("tables", "write_tables", "workbook"),
    "drawing the figures": ("fit_figures", "figures"),
    "writing the report": ("draft", "report"),
    "simulating": ("study_batch", "calibration_batch"),
    "summarising the simulations": ("study_summary", "study_figures", "calibration_summary"),
}
_STAGE_OF = {rule: f"gatepipe: {stage}" for stage, rules in _STAGES.items() for rule in rules}


class Transcript:
    def __init__(self, *, verbose: bool = False) -> None:
        self.lines: deque[str] = deque(maxlen=_KEPT_LINES)
        self.up_to_date = False
        self.stopping = False
        self.ran_jobs = False
        self._verbose = verbose
        self._running: Counter[str] = Counter()
        self._detail = ""
        self._said: set[str] = set()
        self._bar = tqdm(
            desc="planning",
            total=1,
            bar_format="{percentage:3.0f}%|{bar:20}| {elapsed}  {desc}",
            dynamic_ncols=True,
            leave=False,
            disable=verbose or None,  # None: only on a terminal
        )

    def add(self, line: str) -> None:
        if self._verbose:
            print(printable(line), file=sys.stderr)
        if line == "Building DAG of jobs...":
            self.lines.clear()  # of a banner
        elif not _PREAMBLE.match(line):
            self.lines.append(line)
        self.up_to_date |= line.startswith("Nothing to be done")
        self.stopping |= line.startswith("Terminating processes on user request")
        if match := _TOTAL.fullmatch(line.strip()):
            self._bar.total = int(match[1])
        elif match := _DONE.fullmatch(line):
            self._bar.n, self._bar.total = int(match[1]), int(match[2])
        elif match := _STARTED.fullmatch(line):
            self.ran_jobs = True
            self._running[match[1]] += 1
            if self._bar.disable and match[1] in _STAGE_OF:
                self._say_once(_STAGE_OF[match[1]])
        elif line == COMPILING:
            self._say_once(line)
        elif match := _FINISHED.fullmatch(line):
            self._running -= Counter([match[1]])
            self._detail = ""
            # Said afterwards, so that bad input gets its one message and no other.
            if self._bar.disable and match[1].startswith("ingest"):
                self._say_once("gatepipe: the data are read")
        elif match := _STEP_PROGRESS.fullmatch(line):
            self._detail = printable(match[1])
            if self._bar.disable:
                self._say_once(printable(line))

    def show_progress(self) -> None:
        if self.ran_jobs:
            doing = self._detail or ", ".join(self._running)
            self._bar.set_description_str(f"{self._bar.n}/{self._bar.total} steps  {doing}", refresh=False)
        self._bar.refresh()

    def close(self) -> None:
        self._bar.close()

    def _say_once(self, line: str) -> None:
        if not self._verbose and line not in self._said:
            self._said.add(line)
            tqdm.write(line, file=sys.stderr)


def split_errors(lines: list[str]) -> tuple[list[str], list[str]]:
    """The workflow's distinct error messages, each with its indented further lines, and all the rest."""
    errors, rest, within = [], [], False
    for line in lines:
        if line.startswith(ERROR_PREFIX):
            errors.append(line.removeprefix(ERROR_PREFIX))
            within = True
        elif within and line.startswith("  "):
            errors[-1] += "\n" + line
        else:
            rest.append(line)
            within = False
    return list(dict.fromkeys(errors)), rest
