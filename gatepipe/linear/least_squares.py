"""Fit one design to every row of a matrix, each on the samples that it has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gatepipe.linear.design import NEGLIGIBLE, Design

_BLOCK_CELLS = 1_000_000  # so that no temporary array passes 8 MB
_ROUNDING_ERROR = 1e-24  # An exact fit leaves about 1e-32 of a row's sum of squares.


@dataclass(frozen=True)
class RowFits:
    """A row of each array for each row of the matrix."""

    effects: np.ndarray  # a column for each contrast; NaN where the row's samples do not determine it
    unit_se: np.ndarray  # the effects' standard errors, were the noise's sd 1
    squares: np.ndarray  # the sum of the squared residuals
    df: np.ndarray
    residuals: np.ndarray  # NaN at gaps. Single precision halves the largest array, and serves correlations.


def fit_rows(values: np.ndarray, design: Design) -> RowFits:
    """A value that is not finite is a gap. A row whose values are all equal is not fitted."""
    rows, samples = values.shape
    fits = RowFits(
        effects=np.empty((rows, len(design.contrasts))),
        unit_se=np.empty((rows, len(design.contrasts))),
        squares=np.empty(rows),
        df=np.empty(rows),
        residuals=np.empty((rows, samples), np.float32),
    )
    for block in _blocks(rows, samples):
        for name, part in vars(_fit_block(values[block], design)).items():
            getattr(fits, name)[block] = part
    return fits


def _blocks(rows: int, cells_per_row: int) -> Iterator[slice]:
    step = max(_BLOCK_CELLS // cells_per_row, 1)
    return (slice(start, start + step) for start in range(0, rows, step))


def _fit_block(values: np.ndarray, design: Design) -> RowFits:
    seen = np.isfinite(values)
    highest = values.max(axis=1, where=seen, initial=-np.inf)
    seen &= (values.min(axis=1, where=seen, initial=np.inf) < highest)[:, None]
    # The design has an intercept, so a shift changes nothing but the rounding error.
    values = np.subtract(values, highest[:, None], where=seen, out=np.zeros(values.shape))

    # The basis is orthonormal, so these are already the coefficients of a complete row.
    coefficients = values @ design.basis
    unit_se = np.tile(np.linalg.norm(design.contrasts, axis=1), (len(values), 1))
    rank = np.full(len(values), design.basis.shape[1])
    with_gaps = np.flatnonzero(~seen.all(axis=1))
    for block in _blocks(len(with_gaps), design.basis.size):
        rows = with_gaps[block]
        inverse, unit_se[rows], rank[rows] = _solve_gaps(seen[rows], design)
        coefficients[rows] = np.einsum("rij,rj->ri", inverse, coefficients[rows])

    df = seen.sum(axis=1) - rank
    residuals = (values - coefficients @ design.basis.T) * seen
    residuals[(df == 0) | (_squares(residuals) < _ROUNDING_ERROR * _squares(values))] = 0
    return RowFits(
        effects=np.where(np.isnan(unit_se), np.nan, coefficients @ design.contrasts.T),
        unit_se=unit_se,
        squares=_squares(residuals),
        df=df,
        residuals=np.where(seen, residuals, np.nan),
    )


def _squares(rows: np.ndarray) -> np.ndarray:
    return np.einsum("rs,rs->r", rows, rows)


def _solve_gaps(seen: np.ndarray, design: Design) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's pseudo-inverse of X'X, unit standard errors and rank. A pattern of gaps is solved once."""
    packed = np.ascontiguousarray(np.packbits(seen, axis=1))
    _, first, pattern = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], True, True)
    lengths, axes = np.linalg.eigh((design.basis.T * seen[first, None, :]) @ design.basis)
    spanned = lengths > NEGLIGIBLE
    reciprocals = np.divide(1, lengths, where=spanned, out=np.zeros(lengths.shape))[:, None, :]
    inverse = (axes * reciprocals) @ axes.mT

    # A contrast with a part outside the span of a row's samples has no estimate in that row.
    parts = (design.contrasts @ axes) ** 2
    lost = (parts * ~spanned[:, None, :]).sum(axis=2) > NEGLIGIBLE * parts.sum(axis=2)
    unit_se = np.where(lost, np.nan, np.sqrt((parts * reciprocals).sum(axis=2)))
    return inverse[pattern], unit_se[pattern], spanned.sum(axis=1)[pattern]
