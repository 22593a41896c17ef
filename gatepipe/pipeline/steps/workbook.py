"""Write results.xlsx."""

from gatepipe.pipeline.job import Job
from gatepipe.pipeline.result_files import read_result
from gatepipe.report.workbook import write_workbook


def run(job: Job) -> None:
    write_workbook(read_result(job)[0], job.output("workbook"))
