"""Find or download a data file whose content is pinned by its hash."""

import hashlib
import re
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from gatepipe.model.messages import InputError

_TIMEOUT_SECONDS = 30


def fetch(url: str, sha256: str, data_dir: Path | None, cache_dir: Path) -> Path:
    """The path of the file at `url`: the copy in `data_dir` if there is one, else a download.

    Either way the content has been checked against `sha256`. Nothing in `data_dir` is changed.
    """
    name = _file_name(url)
    if not re.fullmatch(r"[0-9a-fA-F]{64}", str(sha256)):
        raise InputError(f"The sha256 of {url} must be 64 hexadecimal digits, not {sha256!r}.")
    sha256 = sha256.lower()
    if data_dir is not None and (local := Path(data_dir) / name).exists():
        if (found := _digest(local)) != sha256:
            raise InputError(
                f"{local} is not the expected file: its sha256 is {found}, not {sha256}. "
                f"Replace it with the file from {url}, or correct `sha256` if the change is intended."
            )
        return local

    # A folder for each hash keeps files of the same name apart, even if cache_dir is data_dir.
    cached = Path(cache_dir) / sha256[:16] / name
    if cached.is_file() and _digest(cached) == sha256:
        return cached

    import pooch

    by_hand = (
        f"put it in {Path(data_dir).absolute()} as {name}"
        if data_dir is not None
        else f"put it in a folder as {name}, and set `data_dir` to that folder"
    )
    try:
        # pooch writes to a temporary file, and renames that only once the hash is right.
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, chunk_size=1 << 16)
        pooch.retrieve(url, f"sha256:{sha256}", name, cached.parent, downloader=downloader)
    except OSError as error:  # Every error of requests is one.
        raise InputError(f"Could not download {url} ({error}). Fetch it by hand and {by_hand}.") from error
    except ValueError as error:
        raise InputError(
            f"The download from {url} does not have the sha256 {sha256}: it was cut short, or the file has "
            f"changed. Fetch the right file by hand and {by_hand}."
        ) from error
    return cached


def _file_name(url: str) -> str:
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InputError(f"{url} is not a valid URL ({error}). Correct the dataset's `source`.") from error
    name = PurePosixPath(unquote(parts.path)).name
    if parts.scheme not in ("http", "https") or name in ("", ".."):
        raise InputError(f"{url} is not an http or https URL that ends in a file name. Correct `source`.")
    return name


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Check that it is a readable file."
        ) from error
