"""What every problem takes and gives."""
import os
import secrets
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Callable, Literal, Mapping, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Reals
from ._library import Answer, Method, Status

FORMAT_VERSION = 1

# A summary gives these to three digits.
ROUGH = ("gap", "seconds", "infeasibility", "dual_infeasibility")


class DataWarning(UserWarning):
    """Something was assumed about the data, or the answer shows that it is not what the problem takes it for."""


class ConvergenceWarning(UserWarning):
    """A solve stopped before it had proven its answer to the tolerance."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """Where a solver stands after a step. The estimate of the gap proves nothing."""

    iteration: int
    rank: int
    objective: float
    gap_estimate: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """X = vectors @ diag(weights) @ vectors.conj().T, whose objective is proven to be within `gap` of the best.

    The methods "low-rank" and "stochastic" give X the eigenvalue `tail` in every other direction.
    """

    status: Status
    objective: float
    gap: float
    rank: int
    iterations: int
    seconds: float
    vectors: Array = field(repr=False)
    weights: Reals = field(repr=False)
    notes: tuple[str, ...] = ()
    tail: float = field(default=0.0, repr=False)
    trace: float | None = field(default=None, repr=False)
    trace_is_bound: bool = field(default=False, repr=False)

    def __str__(self) -> str:
        figures = {each.name: getattr(self, each.name) for each in fields(self) if each.repr and each.name != "notes"}
        lines = [
            (name.replace("_", " "), f"{value:.{3 if name in ROUGH else 7}g}" if isinstance(value, float) else value)
            for name, value in figures.items() if value is not None and value is not False]
        lines += [("note", note) for note in self.notes]
        width = max(len(name) for name, _ in lines)
        return "\n".join(f"{name:{width}}  {value}" for name, value in lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What a notebook shows."""
        printer.text(str(self))

    def matrix(self) -> Array:
        """X in full."""
        product: Array = (self.vectors * (self.weights - self.tail)) @ self.vectors.conj().T
        product[np.diag_indices_from(product)] += self.tail
        return product

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a solution file under exactly this name. It replaces an earlier one whole or not at all."""
        arrays, target = self._arrays(), Path(path).resolve()
        temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with open(temporary, "xb") as stream:
                np.savez(stream, **arrays)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        finally:
            temporary.unlink(missing_ok=True)

    def _arrays(self) -> dict[str, Any]:
        """Each field goes by its own name."""
        named = {each.name: getattr(self, each.name) for each in fields(self) if not each.name.startswith("_")}
        common = {"format_version": FORMAT_VERSION, "trace": self.weights.sum(), "notes": np.array(self.notes, str)}
        return common | {name: value for name, value in named.items() if value is not None and name != "notes"}

    @classmethod
    def _unsaved(cls, arrays: Mapping[str, Any]) -> dict[str, Any]:
        """The fields that a file may have no array for."""
        return {}


Start = Result | tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, ArrayLike]


class Limits(TypedDict, total=False):
    """When a solve ends, and who hears of its steps."""

    tol: float | None
    max_iterations: int | None
    time_limit: float | None
    progress: Callable[[Report], object] | bool | None


class Options(Limits, total=False):
    """What every problem takes."""

    rank: int | None
    max_rank: int | None
    threads: int | None
    seed: int
    warm_start: Start | None
    method: Method | None
    check: bool

    # For Garber and Kaplan's methods.
    step: float | None
    step_schedule: Literal["fixed", "sqrt"] | None
    epsilon: tuple[float, float, float] | None
    batch: int | None
    answer: Answer | None
