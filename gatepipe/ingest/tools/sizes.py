"""A column of p-values on its way to z."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Sizes:
    size: np.ndarray  # |z|, or NaN where a row has no test
    directions: np.ndarray | None
    columns: dict[str, str]  # those used, by option
    notes: tuple[str, ...] = ()

    def noting(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))

    def unsigned(self) -> Self:
        columns = {role: name for role, name in self.columns.items() if role not in ("sign", "ratio")}
        return replace(self, directions=None, columns=columns)

    def as_z(self, z: np.ndarray, name: str) -> Self:
        """The tool's own z has more digits than its p, and does not underflow."""
        z = np.where(np.isnan(self.size), np.nan, z)
        return replace(self, size=np.abs(z), directions=z, columns={"z": name})


def agree(stat: np.ndarray, size: np.ndarray) -> bool:
    """Whether a statistic is the z that p implies, wherever a printed p can tell."""
    telling = (size > 0.5) & (size < 30)
    return bool(np.allclose(np.abs(stat[telling]), size[telling], rtol=0.02, atol=0.02))
