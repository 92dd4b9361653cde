"""Tells a long list of entries from a wide table, by the library's rules for files. It does not import pandas."""
import csv
import io
import re
from ctypes import byref, c_int64, create_string_buffer
from typing import Any, Iterable, Literal, Sequence, get_args

import numpy as np

from . import _structs
from ._labels import is_missing, text_of
from ._library import check, code_of, library

Layout = Literal["long", "wide"]

SAMPLE_ROWS = 200
IF_LONG = "If each row is a row label, a column label and a value, give layout='long'."
IF_WIDE = "If each row is a row of a table with gaps, give layout='wide'."
CHOICE = f"{IF_LONG} {IF_WIDE}"

# What the notes advise for a file, and the same for a frame.
ADVICE = {
    r"to leave it out, give --skip-columns \d+": "to leave it out, drop it or make it the index",
    r"choose others with --.*": "to use others, pass only those, in that order",
    r"choose[\w ]* with --\w+-column.*": "pass only the columns of row labels, column labels and values, in that order",
}


def is_frame(data: object) -> bool:
    return hasattr(data, "columns") and hasattr(data, "iloc")


def guess_layout(
    names: Sequence[Any] | None, rows: Iterable[Iterable[Any]], layout: Layout | None, lists_events: bool,
) -> tuple[_structs.Layout, list[str]]:
    """What the first rows show, and notes on the columns."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([] if names is None else [map(field_of, map(text_of, names))])
    writer.writerows(map(field_of, row) for row in rows)

    frame = _structs.Frame(
        text=text.getvalue().encode(errors="replace"), has_header=names is not None, lists_events=lists_events,
        layout=code_of(layout, get_args(Layout), "layout"))
    found, notes = _structs.Layout(), create_string_buffer(8192)
    try:
        check(library.megcore_guess_layout(byref(frame), byref(found), notes, c_int64(len(notes))))
    except OSError as error:
        if not (refusal := re.match(r"the frame.*?: (.*)", str(error))):
            raise
        advice = "" if layout else f" {IF_WIDE}"
        raise ValueError(f"The data cannot be read as a long list: {reworded(refusal[1])}.{advice}") from None
    return found, [reworded(note) for note in notes.value.decode().splitlines()]


def field_of(cell: Any) -> object:
    if isinstance(cell, (int, np.integer, np.bool_)):
        return int(cell)
    if is_missing(cell):
        return ""
    return float(cell) if isinstance(cell, (float, np.floating)) else " ".join(text_of(cell).replace("\0", "").split())


def reworded(note: str) -> str:
    for for_file, for_frame in ADVICE.items():
        note = re.sub(for_file, for_frame, note)
    return note
