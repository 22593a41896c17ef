from gatepipe.pipeline.job import running
from gatepipe.procedures.registry import decide_all
from gatepipe.procedures.settings import Levels
from gatepipe.store.decision_files import write_decisions
from gatepipe.store.fit_files import read_guarded_fits

with running(snakemake) as job:
    scores, guarded = read_guarded_fits(job.input)
    levels, path = Levels(**job.settings["levels"]), job.output.decisions
    write_decisions(path, decide_all(scores, guarded, levels, stage=path.stem), levels)
