"""What a step is given to work with."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gatepipe.pipeline.paths import DOWNLOADS

# The rules that apply the procedures. They are the stages of procedures.registry, which is slow to import.
STAGES = ("gate1", "gate2", "competitors")


def module_of(step: str) -> str:
    """The module of gatepipe.pipeline.steps that does a rule's work."""
    return "decide" if step in STAGES else step


@dataclass(frozen=True)
class Job:
    """Files go by their names in the rule. Outputs are in a staging folder until the step has finished."""

    step: str
    key: str  # of the recipe
    settings: dict[str, Any]
    inputs: dict[str, list[Path]]
    outputs: dict[str, list[Path]]
    threads: int
    outdir: Path
    data_dir: Path | None
    checkpoint: Path  # for unfinished work; it outlasts a kill, and goes once the outputs are in place

    @property
    def downloads(self) -> Path:
        return self.outdir / DOWNLOADS

    def input(self, name: str) -> Path:
        (path,) = self.inputs[name]
        return path

    def output(self, name: str) -> Path:
        (path,) = self.outputs[name]
        return path

    def for_dataset(self, name: str) -> "Job":
        """The job with only the inputs of one dataset."""
        folder = self.outdir / name
        inputs = {
            key: [path for path in paths if folder in path.parents] for key, paths in self.inputs.items()
        }
        return replace(self, inputs=inputs)
