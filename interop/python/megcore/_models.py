"""Has the library fit new rows to a model."""
import io
import threading
import weakref
from ctypes import byref, c_int64, c_void_p
from typing import Any, Mapping

import numpy as np

from ._arrays import Array, Indices, Reals
from ._library import check, library


class Model:
    """Some arrays of a solution file, which the library opens at first use. Threads take turns at it."""

    def __init__(self, file: bytes) -> None:
        self._file, self._handle, self._lock = file, c_void_p(), threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._file,)

    @staticmethod
    def of(arrays: Mapping[str, Any], mean_row: Reals) -> "Model":
        """The mean row of the left factor stands for them all."""
        file = io.BytesIO()
        np.savez(
            file, row_ids=[""], left=[mean_row], row_biases=[0], column_ids=[""] * len(arrays["right"]),
            **{name: value for name, value in arrays.items() if value is not None})
        return Model(file.getvalue())

    def recommend_new(self, columns: Indices, values: Reals, count: int) -> Indices:
        best = np.empty(count, np.int32)
        with self._lock:
            check(library.megcore_recommend_new(
                self._opened(), c_int64(len(columns)), pointer(columns), pointer(values), c_int64(count), pointer(best),
                None))
        return best[best >= 0]

    def predict_new(self, cells: Reals) -> Reals:
        predictions = np.empty_like(cells)
        with self._lock:
            check(library.megcore_predict_new(
                self._opened(), c_int64(len(cells)), pointer(cells), pointer(predictions)))
        return predictions

    def _opened(self) -> c_void_p:
        if not self._handle:
            check(library.megcore_load_bytes(self._file, c_int64(len(self._file)), byref(self._handle)))
            weakref.finalize(self, library.megcore_destroy, self._handle)
        return self._handle


def pointer(array: Array) -> c_void_p:
    return c_void_p(array.ctypes.data)
