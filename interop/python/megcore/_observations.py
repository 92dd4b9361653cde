"""Turns each form of a completion's data into entries, and the model's values back into that form."""
from __future__ import annotations

from dataclasses import dataclass, replace
from importlib.util import find_spec
from numbers import Number, Real
from typing import Any, Sequence

import numpy as np

from ._arrays import Array, Entries, Reals, is_sparse, numbers, vector
from ._frames import CHOICE, IF_LONG, SAMPLE_ROWS, Layout, guess_layout, is_frame
from ._labels import Labels, array_of, is_missing, listed
from ._library import code_of

# A list names each cell once, but for a few repeats.
LEAST_DISTINCT_SHARE = 0.9

# Fewer rows than this can look like triples by chance.
FEWEST_TRIPLES = 6

# In a smaller matrix, rows with no entry are no sign that the numbers are ids.
FEWEST_UNUSED = 50

REPEATS = "repeated pair"


@dataclass(frozen=True)
class Observations:
    """Rows or columns with no labels are known by their places.

    Of a wide frame it keeps a copy and the `fields` that are fitted, and of a long one the `names` of those it used.
    """

    entries: Entries
    row_labels: Labels | None = None
    column_labels: Labels | None = None
    is_table: bool = False
    frame: Any = None
    fields: Sequence[int] = ()
    names: Sequence[Any] = ()
    notes: tuple[str, ...] = ()

    def placed(self, more: Observations) -> Observations:
        """The other entries at their places among these, in the shape and with the labels of both together."""
        sides: list[tuple[Labels | None, int, Array]] = []
        for own, other, count, places in (
            (self.row_labels, more.row_labels, self.entries.shape[0], more.entries.rows),
            (self.column_labels, more.column_labels, self.entries.shape[1], more.entries.columns),
        ):
            if own is None and other is not None and other.values.dtype.kind not in "iu":
                raise ValueError("These entries have labels, but the first ones had only places.")
            if own is None:
                places = places if other is None else other.values[places]
                sides.append((None, max(count, int(places.max(initial=-1)) + 1), places))
            elif other is None and own.counts_places and places.max(initial=0) < count:
                sides.append((own, count, places))
            else:
                other, places = (other, places) if other is not None else Labels.number(places, "label")
                labels, moved = own.join(other)
                sides.append((labels, len(labels), moved[places]))

        (row_labels, height, rows), (column_labels, width, columns) = sides
        entries = Entries.from_lists(rows, columns, more.entries.values, (height, width))
        return replace(self, entries=entries, row_labels=row_labels, column_labels=column_labels, notes=more.notes)

    def regathered(self, entries: Entries) -> Observations:
        """The same with all its entries, whose repeats are counted afresh."""
        notes = tuple(note for note in self.notes if REPEATS not in note) + on_repeats(entries)
        return replace(self, entries=entries, notes=notes)

    def with_frame(self, more: Observations) -> Observations:
        """Takes the rows of a further wide frame. With any other entries, no frame holds all the data any more."""
        frame, other = self.frame, more.frame
        if frame is None or other is None or not other.columns.equals(frame.columns) or (
            self.entries.shape != (len(frame) + len(other), len(self.fields))
        ):
            return replace(self, frame=None)

        import pandas
        return replace(self, frame=pandas.concat([frame, other]))

    def filled(self, cells: Reals) -> Any:
        """Puts the user's values over the model's, and gives the whole in the user's form."""
        given = self.entries.where(~np.isnan(self.entries.values))
        places = given.rows.astype(np.int64) * cells.shape[1] + given.columns
        known, repeats, counts = np.unique(places, return_inverse=True, return_counts=True)
        cells.flat[known] = np.bincount(repeats, given.values) / counts
        if self.frame is not None:
            table = self.frame.copy()
            for column, field in enumerate(self.fields):
                if table.iloc[:, field].isna().any():
                    table.isetitem(field, cells[:, column])
            return table
        if (self.row_labels is None and self.column_labels is None) or not find_spec("pandas"):
            return cells

        import pandas
        index, columns = (None if side is None else side.values for side in (self.row_labels, self.column_labels))
        return pandas.DataFrame(cells, index, columns)


def observations_of(data: Any, layout: Layout | None, shape: tuple[int, int] | None, counts: bool) -> Observations:
    """`counts` says that the values count events, so that a list needs none and a 0 is no entry."""
    code_of(layout, ("long", "wide"), "layout")
    if getattr(getattr(data, "index", None), "nlevels", 1) == 2 and not is_frame(data):
        data = data.index.get_level_values(0), data.index.get_level_values(1), data

    if isinstance(data, tuple):
        found = from_tuple(data, shape, counts)
    elif is_sparse(data):
        found = from_sparse(data)
    elif is_frame(data):
        found = from_frame(data, layout, counts)
    elif layout == "long":
        found = from_triples(data, counts)
    else:
        found = from_array(data, layout, counts)

    if shape is not None and tuple(shape) != tuple(found.entries.shape):
        raise ValueError(f"'shape' is {shape}, but the matrix has the shape {found.entries.shape}.")

    # An update of a tuple must line up with its first values, so it keeps its zeros.
    entries = found.entries.where(found.entries.values != 0 if counts and not isinstance(data, tuple) else slice(None))
    return replace(found, entries=entries.copy(), is_table=found.is_table or layout == "wide")


def from_tuple(data: tuple[Any, ...], shape: tuple[int, int] | None, counts: bool) -> Observations:
    """Numbers are places, as they always were, and anything else is a label."""
    if len(data) not in ((2, 3) if counts else (3,)):
        raise ValueError("A tuple of observations must be (rows, columns, values).")

    def places(side: Any, name: str) -> tuple[Labels | None, Any]:
        array = array_of(side)
        is_number = array.dtype.kind in "biuf" or all(isinstance(label, Real) for label in listed(array.ravel()))
        is_number = is_number and array.dtype.kind != "m"
        is_place = is_number and str(getattr(side, "dtype", "")) != "category"
        return (None, side) if is_place else Labels.number(array, name)

    (row_labels, rows), (column_labels, columns) = places(data[0], "row label"), places(data[1], "column label")
    entries = Entries.from_lists(rows, columns, data[2] if data[2:] else np.ones(np.size(rows)), shape)
    if shape is not None and (row_labels or column_labels):
        raise ValueError("Labels give the matrix its shape, so leave 'shape' out.")
    notes = () if counts else on_repeats(entries)
    return Observations(entries, row_labels, column_labels, notes=notes)


def from_sparse(matrix: Any) -> Observations:
    stored = Entries.from_stored(matrix, "observed")
    has_value = ~np.isnan(stored.values)
    notes = counted(np.count_nonzero(~has_value), "NaN value", "skipped")
    if matrix.format == "bsr" and len(stored.values) < matrix.nnz:
        notes += counted(matrix.nnz - len(stored.values), "zero", "in the blocks taken for padding, and left out")
    entries = stored.where(has_value)
    return Observations(entries, notes=notes + on_repeats(entries))


def from_array(data: Any, layout: Layout | None, counts: bool) -> Observations:
    try:
        cells = numbers(data, "observed", 2)
    except TypeError as error:
        raise TypeError(f"{error} {IF_LONG}") from None

    notes: tuple[str, ...] = ()
    if layout is None and cells.shape[1] in ((2, 3, 4) if counts else (3, 4)) and len(cells) >= FEWEST_TRIPLES:
        ids = cells[:, :2]
        if np.all((ids >= 0) & (ids == np.floor(ids))) and are_keys(ids[:, 0], ids[:, 1], counts):
            notes = f"the array was read as a matrix of {cells.shape[1]} columns, but it looks like a list. {CHOICE}",
    return Observations(Entries.from_matrix(cells, "observed", absent=np.nan), notes=notes)


def from_triples(data: Any, counts: bool) -> Observations:
    table = data if isinstance(data, np.ndarray) else np.array(data, object)
    if table.ndim != 2 or not len(table) or table.shape[1] < (2 if counts else 3):
        raise ValueError("With layout='long', each row must hold a row label, a column label and a value.")
    found, notes = guess_layout(None, table[:SAMPLE_ROWS], "long", counts)
    return from_list(lambda field: array_of(table[:, field].tolist()), found, notes, counts)


def from_frame(frame: Any, layout: Layout | None, counts: bool) -> Observations:
    if frame.empty:
        return Observations(Entries.from_lists([], [], [], None))

    is_numbered = list(frame.columns) == list(range(frame.shape[1]))
    top = frame.iloc[:SAMPLE_ROWS].itertuples(index=False, name=None)
    found, notes = guess_layout(None if is_numbered else frame.columns, top, layout or shown_layout(frame), counts)
    if found.is_wide:
        return from_table(frame, notes)

    long = from_list(lambda field: frame.iloc[:, field], found, notes, counts)
    rows, columns = long.entries.rows, long.entries.columns
    is_odd = not len(rows) or (found.may_be_wide and not are_keys(rows, columns, counts))
    if not layout and (found.is_doubtful or is_odd):
        raise ValueError(f"It is unclear whether this frame is long or wide. {CHOICE}")
    fields = [field for field in (found.row_field, found.column_field, found.value_field) if field >= 0]
    return replace(long, names=list(frame.columns[fields]))


def shown_layout(frame: Any) -> Layout | None:
    """Only a pivot names the axis of its columns."""
    return "wide" if frame.columns.name is not None and frame.index.name is not None else None


def from_list(column: Any, found: Any, notes: list[str], counts: bool) -> Observations:
    """As in a file, a row with no value is skipped whole."""
    rows, columns = column(found.row_field), column(found.column_field)
    values = np.ones(len(rows)) if found.value_field < 0 else vector(column(found.value_field), "values")
    has_value = ~np.isnan(values)
    kept = has_value & ((values != 0) | (not counts))
    row_labels, rows = Labels.number(array_of(rows)[kept], "row label")
    column_labels, columns = Labels.number(array_of(columns)[kept], "column label")
    entries = Entries((len(row_labels), len(column_labels)), rows, columns, values[kept])
    return Observations(entries, row_labels, column_labels, notes=(
        *notes, *counted(np.count_nonzero(~has_value), "empty or NA value", "skipped"),
        *counted(np.count_nonzero(has_value & ~kept), "count", "of 0 taken as unseen"), *on_repeats(entries)))


def from_table(frame: Any, notes: list[str]) -> Observations:
    """Columns of text and columns with no value are carried through, and are not fitted."""
    cells, texts, empty = {}, [], []
    for field, name in enumerate(frame.columns):
        if not holds_numbers(frame.iloc[:, field]):
            texts.append(name)
        elif np.isnan(column := numbers(frame.iloc[:, field], "column")).all():
            empty.append(name)
        else:
            cells[field] = column
    if not cells:
        raise ValueError(f"No column of this frame holds numbers. {CHOICE}")

    notes += [f"columns that are not numbers were left as they are: {quoted(texts)}"] * bool(texts)
    notes += [f"a column with no value cannot be filled: {quoted(empty)}"] * bool(empty)
    sides = []
    for noun, names in (("row", frame.index), ("column", frame.columns[list(cells)])):
        is_faulty = not names.is_unique or bool(names.to_frame().isna().to_numpy().any())
        notes += [f"the {noun}s' labels repeat or are missing, so the result numbers the {noun}s from 0"] * is_faulty
        sides.append(None if is_faulty else Labels(array_of(names), counts_places=True))

    entries = Entries.from_matrix(np.column_stack(list(cells.values())), "observed", absent=np.nan)
    return Observations(entries, sides[0], sides[1], True, frame.copy(), list(cells), notes=tuple(notes))


def holds_numbers(column: Any) -> bool:
    """Text is text even if it spells a number, as a postcode does. A flag with gaps could not take a fraction."""
    if column.dtype.kind in "iuf" or str(column.dtype) == "bool":
        return True
    return str(column.dtype) == "object" and all(
        is_missing(cell) or (isinstance(cell, Number) and not isinstance(cell, bool)) for cell in column)


def are_keys(rows: Array, columns: Array, may_repeat: bool) -> bool:
    """Whether two columns could be a list's labels: each repeats, while their pairs hardly do."""
    (firsts, rows), (seconds, columns) = (np.unique(side, return_inverse=True) for side in (rows, columns))
    pairs = len(np.unique(rows.astype(np.int64) * len(seconds) + columns))
    return max(len(firsts), len(seconds)) < pairs and (may_repeat or pairs >= LEAST_DISTINCT_SHARE * len(rows))


def on_repeats(entries: Entries) -> tuple[str, ...]:
    places = np.sort(entries.rows.astype(np.int64) << 32 | entries.columns)
    repeats = np.count_nonzero(places[1:] == places[:-1])
    return counted(repeats, REPEATS, "kept; each value counts as an observation")


def on_unused_places(entries: Entries) -> tuple[str, ...]:
    """Numbers in a tuple are places, and a user may have meant them as labels."""
    used = (len(np.unique(side)) for side in (entries.rows, entries.columns))
    if any(count > max(FEWEST_UNUSED, 2 * have) for count, have in zip(entries.shape, used)):
        return "most rows or columns up to the highest number have no entry; if the numbers are ids, pass a frame",
    return ()


def counted(count: int, noun: str, fate: str) -> tuple[str, ...]:
    return (f"{count} {noun}{'' if count == 1 else 's'} {fate}",) if count else ()


def quoted(names: Sequence[Any]) -> str:
    return ", ".join([*(repr(str(name)) for name in names[:20]), *["..."] * (len(names) > 20)])
