# The start and end of a run. A module's hooks run only if the workflow that uses it calls them.

import sys

from gatepipe.pipeline import closing, cluster, locks
from gatepipe.pipeline.command import COMMAND_VARIABLE, command_line


def results_by_folder():
    found = {folder_of(): [INDEX, AYP_COMPARISON]}
    for name in GATEPIPE_FOLDERS:
        files = STUDY_FILES if name == STUDY else ANALYSIS_FILES + CALIBRATION_FILES
        found[folder_of(name)] = expand(files, name=name)
    return {folder: list(map(folder_of, files)) for folder, files in found.items()}


onstart:
    os.environ.setdefault(COMMAND_VARIABLE, command_line(["snakemake", *sys.argv[1:]]))
    with errors_as_messages():
        locks.claim(folder_of(), results_by_folder())
        cluster.begin(config, log)


onsuccess:
    cluster.end(cancel=False)
    for folder in results_by_folder():
        last_good.release(folder)
    with errors_as_messages():
        closing.show(closing.results(GATEPIPE, folder_of(), GATEPIPE_TARGETS))


onerror:
    cluster.end(cancel=True)
    for folder, files in results_by_folder().items():
        # In storage, nothing here shows which job failed, nor whether its source had changed.
        if not any(map(Path.exists, files)):
            last_good.doubt(folder)
    closing.show(closing.failures(results_by_folder()))
