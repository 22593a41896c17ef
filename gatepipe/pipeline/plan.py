"""The recipe of every job: exactly what it depends on, so that a change reruns it and nothing else."""

from collections.abc import Callable, Collection
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from gatepipe import __version__
from gatepipe.pipeline.code import code_digest
from gatepipe.pipeline.config import AYP_DATASETS, EXAMPLE, Settings
from gatepipe.pipeline.job import STAGES, module_of
from gatepipe.pipeline.paths import STUDY
from gatepipe.pipeline.recipes import common_key, key_of, recipe_text
from gatepipe.pipeline.sources import cached_sha256
from gatepipe.study.plan import study_grids

TARGETS = ("all", STUDY, "calibration")

_CHAIN_SETTINGS = ("burn_in", "draws", "thin", "variant")
# What it takes to put a dataset's Result together again.
_RESULT_STEPS = ("ingest", "converge", "score", "em", "guard", *STAGES)
_INDEXED_STEPS = ("tables", "report")
_STUDY_STEPS = ("study_summary", "study_figures")


class Task(NamedTuple):
    """A job: the name of its rule, and its wildcards."""

    step: str
    name: str = ""
    chain: str = ""
    batch: str = ""


Needs = tuple[dict[str, Any], list[Task]]


class Plan:
    """`targets` gives those that were asked for, and `outputs` the files that a task makes."""

    def __init__(
        self,
        settings: Settings,
        scratch: Path,
        targets: Callable[[], Collection[str]],
        outputs: Callable[[Task], list[Path]],
    ) -> None:
        self.settings = settings
        self._scratch = scratch
        self._targets = targets
        self._outputs = outputs
        # Each is settled once, so that the answers hold while jobs finish and files change.
        self.recipe = cache(self._recipe)
        self.is_current = cache(self._is_current)
        self.source_hash = cache(self._source_hash)
        self._can_show = cache(self._are_ready)

    def key(self, task: Task) -> str:
        return key_of(self.recipe(task))

    def chains(self, name: str) -> list[str]:
        return [str(number) for number in range(1, self.settings.datasets[name].gibbs.chains + 1)]

    def asked_for(self, target: str) -> bool:
        """Every target but `study` needs the analyses, which are the target `all`."""
        targets = set(self._targets())
        return targets != {STUDY} if target == "all" else target in targets

    def shows_calibration(self, name: str) -> bool:
        return self.asked_for("calibration") or self._can_show(name, "calibration_summary")

    def shows_study(self) -> bool:
        return self.asked_for(STUDY) or self._can_show("", *_STUDY_STEPS)

    def shows_ayp_comparison(self) -> bool:
        if self.settings.ayp_followup is None:
            return False
        return self.asked_for("all") or self._can_show("", "ayp_comparison")

    def indexed_datasets(self) -> list[str]:
        names = self.settings.datasets
        return [name for name in names if self.asked_for("all") or self._can_show(name, *_INDEXED_STEPS)]

    def needs_index(self) -> bool:
        # An index from an earlier run would keep showing that run's counts.
        earlier = bool(self._recorded_key(Task("index")))
        return earlier or len(self.indexed_datasets()) > 1 or self.shows_study()

    def has_reached(self, target: str) -> bool:
        """Whether a target's results are in place now. Options such as --until end a run short of them."""
        if target == STUDY:
            return self._are_ready("", *_STUDY_STEPS)
        return target in TARGETS and all(self._are_ready(name, "report") for name in self.settings.datasets)

    def outdated_calibrations(self) -> list[Path]:
        names = [name for name in self.settings.datasets if not self.shows_calibration(name)]
        tables = [self._outputs(Task("calibration_summary", name))[0] for name in names]
        return [table.parent for table in tables if table.exists()]

    def _recorded_key(self, task: Task) -> str:
        return common_key(self.settings.outdir, self._outputs(task))

    def _is_current(self, task: Task) -> bool:
        recorded = self._recorded_key(task)
        return bool(recorded) and recorded == self.key(task)

    def _are_ready(self, name: str, *steps: str) -> bool:
        tasks = self._tasks(name, *steps)
        return all(self._is_current(task) and all(map(Path.exists, self._outputs(task))) for task in tasks)

    def _source_hash(self, name: str) -> str | None:
        path = self.settings.datasets[name].path
        return cached_sha256(path, self._scratch / "hashes") if path else None

    def _recipe(self, task: Task) -> str:
        settings, upstream = self._of_dataset(task) if task.name else self._of_run(task)
        return recipe_text(task.step, settings, code_digest(module_of(task.step)), map(self.key, upstream))

    def _of_dataset(self, task: Task) -> Needs:
        name, run = task.name, self.settings
        dataset = run.datasets[name]
        model, gibbs, levels = asdict(dataset.model), asdict(dataset.gibbs), asdict(run.levels)
        dependence = {"dependence": model.pop("dependence")}
        analysis = {"name": name, "config": run.config_of(name), "version": __version__}
        sweeps = {key: gibbs[key] for key in _CHAIN_SETTINGS}
        result = self._tasks(name, *_RESULT_STEPS)
        match task.step:
            case "ingest":
                source = {"source": str(dataset.path or dataset.source), "sha256": dataset.sha256}
                layout = {"columns": asdict(dataset.columns), "file": asdict(dataset.file)}
                return source | layout | {"found": self.source_hash(name), "local": bool(dataset.path)}, []
            case "gibbs_chain":
                del model["alternative"], model["pi2"]
                chain = {"name": name, "number": int(task.chain), "seed": run.seed}
                return chain | {"model": model, "gibbs": sweeps}, self._tasks(name, "ingest")
            case "converge":
                chains = [Task("gibbs_chain", name, chain) for chain in self.chains(name)]
                checks = sweeps | {"require_convergence": dataset.gibbs.require_convergence}
                return {"gibbs": checks}, self._tasks(name, "ingest") + chains
            case "score":
                return {"model": model, "gibbs": gibbs}, self._tasks(name, "ingest", "converge")
            case "em":
                return {"model": model, "em": asdict(run.em), "seed": run.seed}, self._tasks(name, "ingest")
            case "guard":
                return dependence, self._tasks(name, "ingest", "score", "em")
            case stage if stage in STAGES:
                return {"levels": levels}, self._tasks(name, "ingest", "score", "em", "guard")
            case "tables":
                return analysis, result
            case "workbook":
                return {}, result + self._tasks(name, "tables")
            case "figures":
                return {}, result
            case "report":
                calibration = ["calibration_summary"] if self.shows_calibration(name) else []
                upstream = result + self._tasks(name, "tables", "figures", *calibration)
                return {"name": name, "simulated": dataset.source == EXAMPLE}, upstream
            case "calibration_batch":
                batch = {"batch": run.calibration_batches[task.batch], "levels": levels}
                return batch | dependence, self._tasks(name, "ingest", "score")
            case "calibration_summary":
                return {}, [Task("calibration_batch", name, batch=key) for key in run.calibration_batches]
        raise LookupError(task)

    def _of_run(self, task: Task) -> Needs:
        run = self.settings
        match task.step:
            case "study_batch":
                return {"batch": run.study_batches[task.batch]}, []
            case "study_summary":
                batches = [Task("study_batch", batch=key) for key in run.study_batches]
                return {"grids": study_grids(run.study)}, batches
            case "study_figures":
                return {}, [Task("study_summary")]
            case "ayp_comparison":
                results = [each for name in AYP_DATASETS for each in self._tasks(name, *_RESULT_STEPS)]
                return {"followup": run.ayp_followup}, results
            case "index":
                names = self.indexed_datasets()
                shown = {"study": self.shows_study(), "ayp_comparison": self.shows_ayp_comparison()}
                upstream = [each for name in names for each in self._tasks(name, *_INDEXED_STEPS)]
                upstream += self._tasks("", *_STUDY_STEPS) if shown["study"] else []
                upstream += [Task("ayp_comparison")] if shown["ayp_comparison"] else []
                return {"datasets": names, **shown}, upstream
        raise LookupError(task)

    @staticmethod
    def _tasks(name: str, *steps: str) -> list[Task]:
        return [Task(step, name) for step in steps]
