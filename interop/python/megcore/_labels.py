"""The user's names for rows and columns."""
from __future__ import annotations

import re
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Iterable

import numpy as np

from ._arrays import Array, Indices, indices

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class Labels:
    """Different labels in their order. A label is also found by its text, since a file holds nothing else."""

    def __init__(self, values: Array, *, counts_places: bool = False) -> None:
        """`counts_places` lets a whole number that can be no label stand for a place, from 0."""
        self.values = values
        self.counts_places = counts_places and not any(map(INTEGER.fullmatch, self.texts()))

    def __len__(self) -> int:
        return len(self.values)

    @staticmethod
    def number(labels: Any, name: str) -> tuple[Labels, Indices]:
        """The labels in order of first appearance, as the command line has them, and the place of each."""
        array = array_of(labels)
        if array.ndim != 1:
            raise ValueError(f"The {name}s have {array.ndim} dimensions, but need 1.")

        if array.dtype.kind == "O":
            seen: dict[Any, int] = {}
            places = np.fromiter((seen.setdefault(label, len(seen)) for label in array), np.int32, len(array))
            values = array_of(list(seen))
        else:
            _, firsts, ranks = np.unique(array, return_index=True, return_inverse=True)
            values, places = array[np.sort(firsts)], firsts.argsort().argsort().astype(np.int32)[ranks]

        if missing := [place for place, label in enumerate(values) if is_missing(label)]:
            raise ValueError(f"The {name} of entry {np.argmax(places == missing[0])} is missing.")
        is_whole = values.dtype.kind == "f" and np.all((values % 1 == 0) & (abs(values) <= 2**53))
        return Labels(values.astype(np.int64) if is_whole else values), places

    @staticmethod
    def from_texts(texts: Array, *, are_text: bool) -> Labels:
        """Unless they are known to be text, labels that are all whole numbers become those, as pandas reads them."""
        are_whole = not are_text and all(map(INTEGER.fullmatch, texts.tolist()))
        return Labels(texts.astype(np.int64 if are_whole else object))

    def texts(self) -> list[str]:
        return [text_of(label) for label in self.values]

    def find(self, labels: Any) -> Indices:
        """The place of each, in their shape, or -1 for one that is not here."""
        array = array_of(labels, isinstance(labels, tuple) and self._has_tuples)
        if self.counts_places and array.dtype.kind in "iu":
            return indices(array, "places")

        known = self._places
        found = (known[label] if label in known else known.get(text_of(label), -1) for label in listed(array.ravel()))
        return np.fromiter(found, np.int32, array.size).reshape(array.shape)

    def join(self, other: Labels) -> tuple[Labels, Indices]:
        """These and then the new ones of the other, and the place there of each of the other's."""
        places = Labels(self.values).find(other.values)
        new = other.values[places < 0]
        places[places < 0] = len(self) + np.arange(len(new))
        is_alike = new.dtype.kind == self.values.dtype.kind
        values = np.concatenate([self.values, new], dtype=None if is_alike else object)
        return Labels(values) if len(new) else self, places

    @cached_property
    def _places(self) -> dict[Any, int]:
        # A label itself comes before another's text.
        places = {text: place for place, text in enumerate(self.texts())}
        return places | {label: place for place, label in enumerate(listed(self.values))}

    @cached_property
    def _has_tuples(self) -> bool:
        return text_of(self.values[0]).startswith("(")


def array_of(labels: Any, may_be_tuple: bool = False) -> Array:
    """NumPy would split tuples, and would turn the numbers among text into text."""
    if isinstance(labels, (np.ndarray, np.generic)) or hasattr(labels, "to_numpy"):
        return np.asarray(labels)
    if isinstance(labels, (str, bytes)) or not isinstance(labels, Iterable) or may_be_tuple and type(labels) is tuple:
        return array_of([labels]).reshape(())

    items = list(labels)
    if items and all(isinstance(label, (list, np.ndarray)) for label in items):
        return np.stack([array_of(part) for part in items])
    if all(hasattr(label, "__index__") and -2**63 <= label < 2**63 for label in items):
        return np.array(items, np.int64)
    return np.fromiter(items, object, len(items))


def listed(labels: Array) -> list[Any]:
    """Python's own objects, but for times, which NumPy would turn into counts of nanoseconds."""
    return list(labels) if labels.dtype.kind in "Mm" else list(labels.tolist())


def is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:
        # pandas' NA is neither equal nor unequal to itself.
        return True


def text_of(label: Any) -> str:
    """As a CSV file would have it, but for 7.0, which is the id 7 from a column that had a gap."""
    if isinstance(label, (float, np.floating)) and float(label).is_integer():
        return str(int(label))
    if isinstance(label, tuple):
        return f"({', '.join(map(text_of, label))})"
    if hasattr(label, "asm8") and getattr(label, "tzinfo", None) is None:
        label = label.asm8
    elif isinstance(label, (date, timedelta)) and getattr(label, "tzinfo", None) is None:
        label = np.timedelta64(label) if isinstance(label, timedelta) else np.datetime64(label)
    if isinstance(label, np.datetime64):
        moment = str(np.datetime_as_string(label, "ns")).replace("T", " ")
        return moment.rstrip("0").rstrip(".").removesuffix(" 00:00:00")
    if isinstance(label, np.timedelta64):
        return f"{text_of(label / np.timedelta64(1, 's'))} s"
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)
