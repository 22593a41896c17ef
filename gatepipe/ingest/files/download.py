"""Find or download a data file whose content is pinned by its hash."""

import os
import re
import uuid
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from gatepipe.ingest.files.hashes import sha256_of
from gatepipe.model.messages import InputError

_TIMEOUT_SECONDS = 30
_AS_STORED = {"Accept-Encoding": "identity"}


def fetch(url: str, sha256: str, data_dir: Path | str | None, cache_dir: Path) -> Path:
    """The path of the file at `url`: the copy in `data_dir` if there is one, else a download.

    Either way the content has been checked against `sha256`. Nothing in `data_dir` is changed.
    """
    name = _file_name(url)
    data_dir = os.path.expanduser(data_dir) if data_dir else None  # noqa: PTH111 (never raises)
    if not re.fullmatch(r"[0-9a-fA-F]{64}", str(sha256)):
        raise InputError(f"The sha256 of {url} must be 64 hexadecimal digits, not {sha256!r}.")
    sha256 = sha256.lower()
    if data_dir is not None and (local := Path(data_dir) / name).exists():
        if (found := sha256_of(local)) != sha256:
            raise InputError(
                f"{local} is not the expected file: its sha256 is {found}, not {sha256}. "
                f"Replace it with the file from {url}, or correct `sha256` if the change is intended."
            )
        return local

    # A folder for each hash keeps files of the same name apart, even if cache_dir is data_dir.
    cached = Path(cache_dir) / sha256[:16] / name
    if cached.is_file() and sha256_of(cached) == sha256:
        return cached

    by_hand = (
        f"put it in {Path(data_dir).absolute()} as {name}"
        if data_dir is not None
        else f"put it in a folder as {name}, and set `data_dir` to that folder"
    )
    try:
        cached.unlink(missing_ok=True)
        _download(url, cached, sha256)
    except OSError as error:  # Every error of requests is one.
        raise InputError(f"Could not download {url} ({error}). Fetch it by hand and {by_hand}.") from error
    if not cached.exists():
        raise InputError(
            f"The download from {url} does not have the sha256 {sha256}: it was cut short, or the file has "
            f"changed. Fetch the right file by hand and {by_hand}."
        )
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


def _download(url: str, path: Path, sha256: str) -> None:
    import requests
    from urllib3.exceptions import HTTPError

    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        # Content-Encoding may describe the file itself, as for a .gz, or only its transport. The hash tells.
        for decode in (False, True):
            with requests.get(url, stream=True, timeout=_TIMEOUT_SECONDS, headers=_AS_STORED) as response:
                response.raise_for_status()
                with draft.open("wb") as file:
                    file.writelines(response.raw.stream(1 << 16, decode_content=decode))
            if sha256_of(draft) == sha256:
                draft.replace(path)
            if path.exists() or "Content-Encoding" not in response.headers:
                return
    except HTTPError as error:
        raise OSError(error) from error
    finally:
        draft.unlink(missing_ok=True)
