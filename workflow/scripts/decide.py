from gatepipe.pipeline.job import running
from gatepipe.procedures.settings import Levels
from gatepipe.stages.decide import decide
from gatepipe.store.adjusted_files import read_adjusted
from gatepipe.store.decision_files import write_decisions
from gatepipe.store.fit_files import read_grouped, read_scores

with running(snakemake) as job:
    data, _ = read_grouped(job.input.grouped)
    scores, em_scores = read_scores(job.input.scores, data)[0], read_scores(job.input.em, data)[0]
    adjusted = read_adjusted(job.input.adjusted, scores, em_scores)
    levels, path = Levels(**job.settings["levels"]), job.output.decisions
    write_decisions(path, decide(scores, adjusted, levels, rule=path.stem), levels)
