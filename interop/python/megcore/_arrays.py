"""Turns whatever the caller has into what the library reads. What is already so is not copied."""
import reprlib
from dataclasses import dataclass
from typing import Any, Protocol, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Reals = NDArray[np.float64]
Indices = NDArray[np.int32]


class Sparse(Protocol):
    """A sparse matrix or array of SciPy's."""

    def tocoo(self, copy: bool = ...) -> Any: ...


Matrix = Union[ArrayLike, Sparse]


def is_sparse(data: object) -> bool:
    return hasattr(data, "tocoo")


def without_padding(matrix: Any) -> Any:
    """A copy in the COO format. The formats that store whole blocks or diagonals fill them up with zeros."""
    stored = matrix.tocoo(copy=True)
    if getattr(matrix, "format", None) in ("bsr", "dia"):
        stored.eliminate_zeros()
    return stored


def numbers(data: Any, name: str, *dimensions: int, dtype: type | None = float) -> Array:
    """An aligned C-ordered array. With no dtype it is complex only if it must be. None or a mask gives NaN."""
    array = np.asarray(data.toarray() if is_sparse(data) else data)
    if array.dtype.kind == "O":
        array = np.where(data.isna(), np.nan, array) if hasattr(data, "isna") else array
        array = np.vectorize(lambda cell: number_of(cell, name), [complex])(array)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"'{name}' holds {array.dtype}, not numbers.")
    if dimensions and array.ndim not in dimensions:
        raise ValueError(f"'{name}' has {array.ndim} dimensions, but needs {' or '.join(map(str, dimensions))}.")
    if isinstance(data, np.ma.MaskedArray):
        array = np.where(data.mask, np.nan, array)

    is_complex = dtype is complex or (array.dtype.kind == "c" and array.imag.any())
    if is_complex and dtype is float:
        raise TypeError(f"'{name}' is complex, but must be real.")
    return np.require(array if is_complex else array.real, complex if is_complex else float, ["C", "A"])


def number_of(cell: Any, name: str) -> complex:
    try:
        return np.nan if cell is None else complex(cell)
    except (TypeError, ValueError):
        raise TypeError(f"'{name}' holds {reprlib.repr(cell)}, which is not a number.") from None


def vector(data: Any, name: str) -> Reals:
    """It may also be a matrix of one row or one column."""
    array = numbers(data, name)
    return numbers(array.ravel() if array.ndim == 2 and 1 in array.shape else array, name, 1)


def indices(data: Any, name: str) -> Indices:
    array = np.asarray(data)
    if array.dtype != np.int32:
        array = numbers(array, name)
        if not np.all((abs(array) < 2**31) & (array == np.floor(array))):
            raise ValueError(f"'{name}' must hold whole numbers below 2**31.")
    return np.require(array, np.int32, ["C", "A"])


def shaped(array: Array, shape: tuple[int, ...], name: str) -> Array:
    """The library trusts the sizes that it is told, so each array that they describe passes through here."""
    if array.shape != shape:
        raise ValueError(f"'{name}' has the shape {array.shape}, but needs {shape}.")
    return array


@dataclass(frozen=True)
class Entries:
    """Some entries of a matrix."""

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    values: Reals

    @staticmethod
    def from_lists(rows: Any, columns: Any, values: Any, shape: tuple[int, int] | None) -> "Entries":
        values = vector(values, "values")
        rows = shaped(indices(rows, "rows"), values.shape, "rows")
        columns = shaped(indices(columns, "columns"), values.shape, "columns")
        shape = shape or (int(rows.max(initial=0)) + 1, int(columns.max(initial=0)) + 1)
        return Entries(shape, rows, columns, values)

    @staticmethod
    def from_matrix(matrix: Any, name: str, absent: float) -> "Entries":
        """What a sparse matrix stores, row by row, or the cells of a dense one that do not hold `absent`."""
        if is_sparse(matrix):
            return Entries.from_stored(without_padding(matrix).tocsr(), name)

        cells = numbers(matrix, name, 2)
        rows, columns = np.nonzero(~np.isnan(cells) if np.isnan(absent) else cells != absent)
        return Entries.from_lists(rows, columns, cells[rows, columns], (cells.shape[0], cells.shape[1]))

    @staticmethod
    def from_stored(matrix: Any, name: str) -> "Entries":
        """The same for a sparse matrix, but with each repeat of a cell in place of their sum."""
        stored = without_padding(matrix)
        entries = Entries.from_lists(stored.row, stored.col, numbers(stored.data, name), stored.shape)
        return entries.where(np.argsort(entries.rows.astype(np.int64) << 32 | entries.columns, kind="stable"))

    def copy(self) -> "Entries":
        return Entries(self.shape, self.rows.copy(), self.columns.copy(), self.values.copy())

    def where(self, keep: Array | slice) -> "Entries":
        return Entries(self.shape, self.rows[keep], self.columns[keep], self.values[keep])

    def values_of(self, other: "Entries") -> Reals:
        """The values of entries at the same places as these."""
        if not (np.array_equal(self.rows, other.rows) and np.array_equal(self.columns, other.columns)):
            raise ValueError("An update must have the same entries in the same order. Others need a new solver.")
        return other.values
