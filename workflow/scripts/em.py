from gatepipe.fitting.em import maximize
from gatepipe.fitting.point_scores import scores_at
from gatepipe.fitting.preparation import prepare
from gatepipe.fitting.settings import EM
from gatepipe.model.spec import Model
from gatepipe.pipeline.job import running
from gatepipe.store.fit_files import read_grouped, write_scores

with running(snakemake) as job:
    data, signed = read_grouped(job.input.grouped)
    model, em = Model.from_dict(job.settings["model"] | {"signed": signed}), job.settings["em"]
    parameters, diagnostics = maximize(prepare(data, model), EM(**em), job.settings["seed"])
    write_scores(job.output.em, scores_at(data, parameters, model), em=em, diagnostics=diagnostics.as_dict())
