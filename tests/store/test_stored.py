import numpy as np
import pandas as pd
import pytest

from gatepipe.store import versions as stored
from gatepipe.store.arrays import read_arrays, write_arrays
from gatepipe.store.fit_files import read_grouped
from gatepipe.store.frames import read_frame, write_frame

VALUES = np.random.default_rng(0).normal(size=5000)


@pytest.fixture(params=["npz", "parquet"])
def saved(request, tmp_path):
    path = tmp_path / f"saved.{request.param}"
    if request.param == "npz":
        write_arrays(path, {"z": VALUES}, seed=3)
        return path, read_arrays
    write_frame(path, pd.DataFrame({"z": VALUES}), seed=3)
    return path, read_frame


def test_values_and_header_come_back(saved):
    path, read = saved
    values, header = read(path)
    assert np.array_equal(values["z"], VALUES)
    assert header == {"seed": 3}


@pytest.mark.parametrize(
    "damage",
    [lambda whole: b"", lambda whole: whole[:-9], lambda whole: whole[:20000] + bytes(8) + whole[20008:]],
    ids=["empty", "cut", "overwritten"],
)
def test_damage_names_the_file(saved, damage):
    path, read = saved
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(stored.DamagedFileError, match=path.name):
        read(path)


def test_another_format_version_is_refused(saved, monkeypatch):
    path, read = saved
    monkeypatch.setattr(stored, "FORMAT_VERSION", 2)
    with pytest.raises(stored.DamagedFileError, match="format version is 1, not 2"):
        read(path)


def test_pickles_are_neither_written_nor_read(tmp_path):
    objects = np.array([{}], dtype=object)
    with pytest.raises(ValueError, match="allow_pickle"):
        write_arrays(tmp_path / "ours.npz", {"objects": objects})
    np.savez(tmp_path / "theirs.npz", objects=objects)
    with pytest.raises(stored.DamagedFileError, match="allow_pickle"):
        read_arrays(tmp_path / "theirs.npz")


def test_grouped_data_of_the_first_release_open_whole(tmp_path):
    arrays = {"offsets": [0, 1, 3], "z": [0.5, -1.0, 2.0], "rows": [2, 0, 1], "label_places": [1, 0]}
    write_arrays(tmp_path / "grouped.npz", arrays, row_count=3, signed=True)
    data, signed = read_grouped(tmp_path / "grouped.npz")
    assert (data.by_row(data.z).tolist(), signed, data.from_controls) == ([-1.0, 2.0, 0.5], True, False)
