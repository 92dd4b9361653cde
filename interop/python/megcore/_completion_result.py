"""A completed matrix, in the user's labels."""
from __future__ import annotations

import operator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Entries, Indices, Reals, indices, numbers, shaped, vector
from ._calls import warn
from ._frames import is_frame
from ._labels import Labels, array_of, is_missing, listed
from ._models import Model
from ._observations import Observations
from ._results import DataWarning
from ._units import ScaledResult

Loss = Literal["squared", "huber", "logistic", "implicit"]
Center = Literal["biases", "mean", "none"]

# What fitting a new row takes.
RULE = (
    "right", "mean", "column_biases", "loss", "center", "delta", "shrinkage", "loadings", "median_count",
    "column_centers", "column_scales")


@dataclass(frozen=True, eq=False, kw_only=True)
class CompletionResult(ScaledResult):
    """The model mean + row_biases[i] + column_biases[j] + left[i] @ right[j].

    Its methods take and give the labels of the data, or places from 0 where that had none. `cut_short` tells that a
    limit ended the search for the nuclear norm, so a larger one may predict better.
    """

    nuclear_norm: float
    cut_short: bool
    loss: Loss
    delta: float | None
    mean: float
    row_biases: Reals = field(repr=False)
    column_biases: Reals = field(repr=False)
    left: Reals = field(repr=False)
    right: Reals = field(repr=False)
    center: Center = field(default="biases", repr=False)
    shrinkage: float | None = field(default=None, repr=False)
    loadings: Reals | None = field(default=None, repr=False)
    median_count: float | None = field(default=None, repr=False)
    _data: Observations = field(default=Observations(Entries.from_lists([], [], [], None)), repr=False)

    @property
    def row_labels(self) -> Array:
        """The label of each row of `left` and `row_biases`."""
        return labels_or_places(self._data.row_labels, len(self.left))

    @property
    def column_labels(self) -> Array:
        """The label of each row of `right` and `column_biases`."""
        return labels_or_places(self._data.column_labels, len(self.right))

    def predict(self, rows: ArrayLike, columns: ArrayLike) -> Reals:
        """The model at these rows and columns, which broadcast. Under the logistic loss it is the probability of a 1.

        A label that the fit never saw, or the place -1, has no bias and no low-rank part. Under the implicit loss, such
        a row gets the scores of the mean row.
        """
        i, j = find(self._data.row_labels, rows, "row"), find(self._data.column_labels, columns, "column")
        low_rank = np.einsum("...k,...k->...", self.left[i], self.right[j]) * ((i >= 0) & (j >= 0))
        if self.loss == "implicit":
            low_rank = low_rank + self.right[j] @ self.left.mean(0) * ((i < 0) & (j >= 0))
        return self._link(self.mean + self.row_biases[i] * (i >= 0) + self.column_biases[j] * (j >= 0) + low_rank)

    def recommend(self, row: Any, count: int = 10) -> list[Any]:
        """The columns with the highest predictions for a row, best first, among those that it has no entry for."""
        place = find(self._data.row_labels, row, "row")
        if place.ndim:
            raise ValueError("'recommend' takes one row. For a new row's entries, use 'recommend_new'.")

        left = self.left[place] if place >= 0 else self.left.mean(0) * (self.loss == "implicit")
        order = np.argsort(-(self.right @ left + self.column_biases), kind="stable")
        seen = self._seen.columns[slice(*np.searchsorted(self._seen.rows, [place, place + 1]))]
        return listed(self.column_labels[order[~np.isin(order, seen)][:at_least_0(count)]])

    def recommend_new(self, entries: Any, count: int = 10) -> list[Any]:
        """The same for a row that the fit never saw, which is fitted to its entries while the columns are held fixed.

        `entries` is a dict or a Series from column to value. Under the implicit loss, a list of columns serves too.
        """
        if not hasattr(entries, "keys") and self.loss != "implicit":
            raise TypeError("A new row's entries must be a dict or a Series, from column to value.")

        pairs = entries.items() if hasattr(entries, "keys") else ((name, 1) for name in entries)
        given = [(name, value) for name, value in pairs if not is_missing(value)]
        names = array_of([name for name, _ in given])
        columns = find(self._data.column_labels, names, "column", "so they say nothing of the row")
        values = vector([value for (_, value), column in zip(given, columns) if column >= 0], "entries")
        best = self._model.recommend_new(columns[columns >= 0], values, min(at_least_0(count), len(self.right)))
        return listed(self.column_labels[best])

    def predict_new(self, table: Any) -> Any:
        """Every cell of some rows that the fit never saw, each of which is fitted as in `recommend_new`.

        `table` has NaN for a gap. An array has the fit's columns in their order, and a frame any of them by label.
        """
        if not is_frame(table):
            cells = numbers(table, "table", 2)
            return self._model.predict_new(shaped(cells, (len(cells), len(self.right)), "table"))

        columns = find(self._data.column_labels, table.columns, "column", "so they say nothing of the rows")
        cells = np.full((len(table), len(self.right)), np.nan)
        cells[:, columns[columns >= 0]] = numbers(table.iloc[:, columns >= 0], "table")
        return type(table)(self._model.predict_new(cells), table.index, self.column_labels)

    def filled(self) -> Any:
        """The data with the model in its gaps: a frame if it had labels and pandas is there, and otherwise an array.

        A cell that was given more than once has the mean of its values. A file from C#, C or the command line holds no
        values, so its result has the model in every cell.
        """
        scores = self.left @ self.right.T + (self.mean + self.row_biases[:, None]) + self.column_biases
        return self._data.filled(self._link(scores))

    def _arrays(self) -> dict[str, Any]:
        seen, arrays = self._seen, super()._arrays()
        for name, labels in (("row", self.row_labels), ("column", self.column_labels)):
            arrays[f"{name}_ids"] = texts = Labels(labels).texts()
            arrays[f"{name}_ids_are_text"] = isinstance(labels[0], str)
            if len(set(texts)) < len(texts):
                raise ValueError(f"Two {name} labels differ only in their type, and a file holds only their text.")
        values = {} if np.isnan(seen.values).any() else {"observed_values": seen.values}
        arrays["has_labels"] = self._data.row_labels is not None or self._data.column_labels is not None
        return arrays | values | {"observed_rows": seen.rows, "observed_columns": seen.columns}

    @classmethod
    def _unsaved(cls, arrays: Mapping[str, Any]) -> dict[str, Any]:
        rows, columns = (
            Labels.from_texts(arrays[f"{name}_ids"], are_text=arrays.get(f"{name}_ids_are_text", False))
            for name in ("row", "column"))
        rank, places = arrays["left"].shape[-1], [arrays.get(f"observed_{name}", []) for name in ("rows", "columns")]
        for name, shape in dict(
            left=(len(rows), rank), right=(len(columns), rank), row_biases=(len(rows),), column_biases=(len(columns),),
        ).items():
            shaped(arrays[name], shape, name)
        values = arrays.get("observed_values", np.full(len(places[0]), np.nan))
        entries = Entries.from_lists(places[0], places[1], values, (len(rows), len(columns)))
        if any(np.any((side < 0) | (side >= count)) for side, count in zip(places, entries.shape) if len(side)):
            raise ValueError("An observed place lies outside the matrix.")

        data = Observations(entries, rows, columns) if arrays.get("has_labels", True) else Observations(entries)
        return {"_data": data, "cut_short": False, "delta": None, "loss": "squared"}

    def _link(self, scores: Reals) -> Reals:
        linked: Reals = np.exp(-np.logaddexp(0, -scores)) if self.loss == "logistic" else scores
        return linked

    @cached_property
    def _seen(self) -> Entries:
        """Row by row."""
        entries = self._data.entries
        entries = entries.where(entries.values != 0) if self.loss == "implicit" else entries
        return entries.where(np.argsort(entries.rows, kind="stable"))

    @cached_property
    def _model(self) -> Model:
        return Model.of({name: getattr(self, name) for name in RULE}, self.left.mean(0))


def find(labels: Labels | None, wanted: Any, noun: str, fate: str = "so they are taken for average ones") -> Indices:
    places = indices(wanted, f"{noun}s") if labels is None else labels.find(wanted)
    if places.min(initial=0) < -1:
        raise IndexError("An index is below -1.")
    if labels is not None and places.min(initial=0) < 0:
        # The place -1 asks for that.
        asked = array_of(wanted, may_be_tuple=not places.ndim)
        if unknown := [label for label in listed(asked[places < 0]) if str(label) != "-1"]:
            warn(f"the fit never saw {len(unknown)} of these {noun}s, such as {unknown[0]!r}, {fate}", DataWarning)
    return places


def labels_or_places(labels: Labels | None, count: int) -> Array:
    return np.arange(count) if labels is None else labels.values


def at_least_0(count: int) -> int:
    if operator.index(count) < 0:
        raise ValueError(f"'count' is {count}, but it must be 0 or more.")
    return count
