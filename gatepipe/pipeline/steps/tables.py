"""Write hypotheses.tsv, groups.tsv and summary.json."""

import json
import platform
from importlib import metadata

from gatepipe.pipeline.job import Job
from gatepipe.pipeline.result_files import read_result
from gatepipe.pipeline.stored import FORMAT_VERSION
from gatepipe.pipeline.tsv import write_tsv

_LIBRARIES = ("snakemake", "numpy", "scipy", "pandas", "numba", "pyarrow", "arviz-stats", "matplotlib")


def run(job: Job) -> None:
    result, sha256 = read_result(job)
    write_tsv(job.output("hypotheses"), result.hypotheses)
    write_tsv(job.output("groups"), result.groups)
    config = job.settings["config"]
    versions = {"gatepipe": job.settings["version"], "python": platform.python_version()}
    provenance = {
        "input": {"source": config["datasets"][0]["source"], "sha256": sha256},
        "settings": config,
        "seed": config["seed"],
        "versions": versions | {library: metadata.version(library) for library in _LIBRARIES},
    }
    summary = {"format_version": FORMAT_VERSION, **result.summary(), "provenance": provenance}
    # JSON has no NaN or infinity, and R-hat can be either.
    strict = json.loads(json.dumps(summary), parse_constant=lambda _: None)
    job.output("summary").write_text(json.dumps(strict, indent=2) + "\n")
