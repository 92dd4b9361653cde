"""libmegcore, its constants and its errors. Its engine starts at the first set-up, so a process may fork till then."""
import os
from ctypes import CDLL, byref, c_char_p
from pathlib import Path
from typing import Literal, Sequence, get_args

from . import _structs

Status = Literal[
    "optimal", "iteration-limit", "time-limit", "rank-limit", "stalled", "cancelled", "infeasible", "trace-limit",
    "unbounded"]
Scale = Literal["columns", "none"]
Method = Literal["adaptive", "low-rank", "exact", "stochastic", "mirror", "interior-point"]
Answer = Literal["last", "average", "uniform"]

# In the order of megcore.h, which counts each from 1.
STATUSES: tuple[Status, ...] = get_args(Status)
LOSSES = ("squared", "huber", "logistic", "poisson", "likelihood", "implicit")
CENTERS = ("biases", "mean", "none")
SCALES = get_args(Scale)
ZERO = -1

EXCEPTIONS = {1: ValueError, 2: ValueError, 5: MemoryError, 6: FloatingPointError, 8: OSError, 11: OSError}

# ctypes releases the GIL during each call. Arguments are always passed as C types, so they need no declaration.
library = CDLL(str(Path(__file__).with_name("lib") / "libmegcore.so.1"))
library.megcore_last_error.restype = c_char_p


def check(error: int) -> None:
    if error:
        raise EXCEPTIONS.get(error, RuntimeError)(library.megcore_last_error().decode(errors="replace"))


def code_of(choice: str | None, choices: Sequence[str], name: str) -> int:
    if choice is None:
        return 0
    if choice not in choices:
        raise ValueError(f"There is no {name} called {choice!r}. The choices are {', '.join(map(repr, choices))}.")
    return choices.index(choice) + 1


def or_default(value: float | None, name: str) -> float:
    """The library reads 0 as a wish for the default, so a 0 that was really given must not get there."""
    if value is not None and not value > 0:
        raise ValueError(f"'{name}' is {value}, but it must be positive.")
    return 0 if value is None else value


def as_limit(value: float | None, name: str) -> float:
    if value is not None and not value >= 0:
        raise ValueError(f"'{name}' is {value}, but it must be 0 or more.")
    return 0 if value is None else value or ZERO


def version() -> str:
    release = library.megcore_version()
    return f"{release // 1000000}.{release // 1000 % 1000}.{release % 1000}"


def info() -> dict[str, str]:
    """The version, and the engine, the kernels and the OpenBLAS that are in use."""
    found = _structs.Info()
    check(library.megcore_describe(byref(found)))
    return {"version": version()} | {name: os.fsdecode(getattr(found, name)) for name, *_ in found._fields_}
