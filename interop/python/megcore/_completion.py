"""Matrix completion."""
from __future__ import annotations

from ctypes import c_int64
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._arrays import Entries, Matrix, is_sparse, numbers
from ._calls import warn
from ._completion_result import Center, CompletionResult, Loss
from ._frames import CHOICE, Layout, is_frame
from ._library import CENTERS, LOSSES, SCALES, Scale, check, code_of, library, or_default
from ._models import pointer
from ._observations import REPEATS, Observations, observations_of, on_unused_places
from ._results import DataWarning, Options
from ._solver import Solver, at_once
from ._units import units_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Data = Matrix | tuple[ArrayLike, ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike]


class Completion(Solver[CompletionResult]):
    """Fills in a matrix from some of its entries.

    `observed` is a data frame, a SciPy sparse matrix, a dense one with NaN or a mask where it is unknown, or a tuple
    (rows, columns, values), which may come with a `shape`. `layout` says whether each row of a frame or an array is one
    entry ("long") or a row of a table with gaps ("wide"). By default a frame's content decides, and an array is a
    matrix. The nuclear norm is by default chosen by validation.
    `scale` says whether each column is centred and scaled for the fit. By default it is if their spreads differ widely.
    The loss "implicit" is for clicks, plays and purchases: the values are counts, and a list may leave them out.
    """

    def __init__(
        self, observed: Data, layout: Layout | None = None, *, shape: tuple[int, int] | None = None,
        nuclear_norm: float | None = None, center: Center = "biases", loss: Loss = "squared",
        delta: float | None = None, scale: Scale | None = None, **options: Unpack[Options],
    ) -> None:
        self._layout, self._loss = layout, loss
        self._center: Center = "none" if loss == "implicit" else center
        self._data = data = observations_of(observed, layout, shape, loss == "implicit")
        self._added: list[Entries] = []
        if not len(data.entries.values):
            raise ValueError("No entry is observed.")
        if isinstance(observed, tuple) and shape is None:
            self._data = replace(data, notes=data.notes + on_unused_places(data.entries))

        super().__init__("completion", _structs.Completion(
            height=data.entries.shape[0], width=data.entries.shape[1], count=len(data.entries.values),
            rows=data.entries.rows, columns=data.entries.columns, values=data.entries.values,
            nuclear_norm=or_default(nuclear_norm, "nuclear_norm"), delta=or_default(delta, "delta"),
            loss=code_of(loss, LOSSES, "loss"), center=code_of(center, CENTERS, "center"),
            scale=code_of(scale, SCALES, "scale"), is_table=data.is_table), options)

    def add(self, observed: Data, layout: Layout | None = None) -> None:
        """Takes more entries for the next solve, in any of the same forms. New labels add rows and columns.

        An array or a list needs a `layout`, unless the solver was given one. An entry for a known cell counts as one
        more observation of it. A nuclear norm that was chosen grows with the matrix.
        """
        with self._exclusive():
            # A few rows of three numbers could be entries, or the top of a matrix.
            is_plain = isinstance(observed, tuple) or is_frame(observed) or is_sparse(observed)
            if not (is_plain or layout or self._layout):
                raise ValueError(f"To add an array or a list, say what it holds. {CHOICE}")

            given = self._read(observed, layout)
            if not len(given.entries.values):
                return

            more = self._data.placed(given).with_frame(given)
            entries = more.entries
            arrays = pointer(entries.rows), pointer(entries.columns), pointer(entries.values)
            check(library.megcore_add(self._handle, c_int64(len(entries.values)), *arrays))
            self._added.append(entries)
            self._data = replace(more, entries=replace(self._data.entries, shape=entries.shape), notes=self._data.notes)

        # Unlike those on the first data, these are not said again at each solve.
        for note in given.notes:
            if note not in self._data.notes and REPEATS not in note:
                warn(note, DataWarning)

    def update(self, observed: Data | None = None, *, nuclear_norm: float | str | None = None) -> None:
        """Replaces the values of the same entries, or the nuclear norm. With "choose" the next solve chooses again."""
        if observed is not None:
            known, given = self._gathered(), self._read(observed, None)
            values = known.entries.values_of(known.placed(given).entries)
            self._update("values", values)
            frame = given.frame if known.frame is not None else None
            self._data = replace(known, entries=replace(known.entries, values=values), frame=frame, fields=given.fields)
        if nuclear_norm is not None:
            is_open = isinstance(nuclear_norm, str) and nuclear_norm == "choose"
            self._update("nuclear_norm", numbers([] if is_open else nuclear_norm, "nuclear_norm"))

    def _read(self, observed: Any, layout: Layout | None) -> Observations:
        """A few rows cannot show a frame's layout or its columns, so later ones have those of the first."""
        names = list(self._data.names)
        if is_frame(observed) and names and layout != "wide" and set(names) <= set(observed.columns):
            observed = observed[names]
        is_listed = self._data.row_labels is not None and not self._data.is_table
        first: Layout | None = "wide" if self._data.is_table else "long" if is_listed else self._layout
        return observations_of(observed, layout or first, None, self._loss == "implicit")

    def _gathered(self) -> Observations:
        if self._added:
            parts, self._added = [self._data.entries, *self._added], []
            sides = (np.concatenate([getattr(part, name) for part in parts]) for name in ("rows", "columns", "values"))
            self._data = self._data.regathered(Entries(self._data.entries.shape, *sides))
        return self._data

    def _result(self, **common: Any) -> CompletionResult:
        data, loadings = self._gathered(), self.read("loadings")
        return CompletionResult(
            **common | {"notes": data.notes + common["notes"]}, _data=data, loss=self._loss, center=self._center,
            nuclear_norm=self._number("nuclear_norm"), cut_short=bool(self._number("cut_short")),
            delta=self._number("delta") if self._loss == "huber" else None, mean=self._number("mean"),
            row_biases=self.read("row_biases")[0], column_biases=self.read("column_biases")[0],
            left=self.read("left"), right=self.read("right"), shrinkage=self._number("shrinkage"),
            loadings=loadings if len(loadings) else None,
            median_count=self._number("median_count") if self._loss == "implicit" else None, **units_of(self))


complete = at_once("complete", Completion)
