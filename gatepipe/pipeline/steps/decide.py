"""Apply the procedures of one stage: gate1, gate2 or competitors."""

from gatepipe.pipeline.decision_files import write_decisions
from gatepipe.pipeline.fit_files import read_grouped, read_guarded, read_scores
from gatepipe.pipeline.job import Job
from gatepipe.procedures.registry import decide_all
from gatepipe.procedures.settings import Levels


def run(job: Job) -> None:
    data, _ = read_grouped(job.input("grouped"))
    scores, _ = read_scores(job.input("scores"), data)
    em_scores, _ = read_scores(job.input("em"), data)
    guarded, _ = read_guarded(job.input("guarded"), scores, em_scores)
    levels = Levels(**job.settings["levels"])
    write_decisions(job.output("decisions"), decide_all(scores, guarded, levels, stage=job.step), levels)
