"""Keep one file's results from replacing those of another file with the same name."""

from contextlib import suppress
from pathlib import Path

from gatepipe.config.paths import SCRATCH
from gatepipe.config.settings import Settings
from gatepipe.ingest.files.hashes import cached_sha256
from gatepipe.model.messages import InputError
from gatepipe.store.versions import DamagedFileError, read_json


def check_name_is_free(settings: Settings) -> None:
    """The same file may have been edited or moved, but not both."""
    (dataset,) = settings.datasets.values()
    folder = settings.outdir / dataset.name
    try:
        earlier = read_json(folder / "summary.json")["provenance"]["input"]
    except DamagedFileError:
        return
    path = Path(earlier["source"]).expanduser()
    # That path may have started from another working directory.
    with suppress(DamagedFileError, KeyError):
        path = folder / read_json(folder / "work" / "counts.json")["source"]
    if dataset.path is None:
        same = earlier["source"] == dataset.source
    else:
        same = path.resolve() == dataset.path.resolve()
        same = same or earlier["sha256"] == cached_sha256(dataset.path, SCRATCH / "hashes")
    if not same:
        raise InputError(
            f"{folder} holds the results of another file, {earlier['source']}. "
            f"Keep both with --name NEW_NAME, or replace them with --name {dataset.name}."
        )
