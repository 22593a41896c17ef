"""From a dataset's `source` to a file on this machine."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gatepipe.ingest.files.download import fetch
from gatepipe.ingest.files.formats import check_is_file
from gatepipe.ingest.files.hashes import sha256_of
from gatepipe.model.example import example
from gatepipe.model.messages import InputError


@contextmanager
def source_file(
    source: Path | str, pinned: str | None, data_dir: str | None, downloads: Path, scratch: Path
) -> Iterator[tuple[Path, str]]:
    """The file and its sha256, which must be the same after the block. Text is a URL, or the example."""
    if isinstance(source, Path):
        path = source
    elif "://" in source:
        path = fetch(source, str(pinned), data_dir, downloads)
    else:
        # The example goes the way of a user's file.
        path = scratch / "example.csv"
        example().to_csv(path, index=False, lineterminator="\n")
    try:
        check_is_file(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    written, found = path.stat().st_ctime_ns, sha256_of(path)
    if pinned and pinned != found:
        raise InputError(
            f"{path} is not the expected file: its sha256 is {found}, not {pinned}. "
            "Restore the file, or correct `sha256` if the change is intended."
        )
    yield path, found
    if path.stat().st_ctime_ns != written and sha256_of(path) != found:
        raise InputError(f"{path} changed while it was read. Run again once it is saved.")
