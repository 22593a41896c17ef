"""Write report.html."""

from gatepipe.pipeline.job import Job
from gatepipe.pipeline.result_files import read_result
from gatepipe.pipeline.stored import read_json
from gatepipe.pipeline.tsv import read_tsv
from gatepipe.report.page import write_report


def run(job: Job) -> None:
    write_report(
        read_result(job)[0],
        job.output("page"),
        name=job.settings["name"],
        provenance=read_json(job.input("summary"))["provenance"],
        figures=job.inputs["figures"][0].parent,
        simulated=job.settings["simulated"],
        calibration=read_tsv(job.input("calibration")) if "calibration" in job.inputs else None,
    )
