"""Arrays with a JSON header, in an .npz file."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gatepipe.store.versions import decode_header, encode_header, reading

_HEADER = "header.json"


def write_arrays(path: Path, arrays: Mapping[str, Any], **header: Any) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        # A ZipInfo has a fixed date, so the same content gives the same file.
        archive.writestr(zipfile.ZipInfo(_HEADER), encode_header(header))
        for name, values in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.save(member, values, allow_pickle=False)


def read_arrays(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arrays and the header. The archive's checksums catch any damage."""
    with reading(path), path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
        arrays: dict[str, Any] = dict(archive)
        return arrays, decode_header(arrays.pop(_HEADER))


def read_header(path: Path) -> dict[str, Any]:
    with reading(path), zipfile.ZipFile(path) as archive:
        return decode_header(archive.read(_HEADER))
