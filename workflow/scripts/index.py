from gatepipe.pipeline.job import running
from gatepipe.report.page.index import write_index
from gatepipe.store.frames import read_frame_header
from gatepipe.store.versions import read_json

with running(snakemake) as job:
    configs, study = snakemake.params.configs, job.input.study
    found = {path.parent.name: read_json(path)["provenance"]["settings"] for path in job.input.summaries}
    write_index(
        job.folder,
        job.output.page,
        datasets=[name for name, settings in found.items() if settings == configs[name]],
        study=bool(study) and read_frame_header(study[0]).get("of") == snakemake.params.study,
        ayp_comparison=bool(job.input.comparison) and found == configs,
    )
