"""Quantum state tomography."""
from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._arrays import Array, Matrix, Reals, numbers, shaped
from ._library import LOSSES, code_of
from ._results import Options, Result
from ._solver import Solver, at_once

if TYPE_CHECKING:
    from typing_extensions import Unpack

Counts = Mapping[str, Mapping[str, float] | Mapping[int, float] | ArrayLike]

# The library's limit, which must be met before the table of counts is laid out.
MOST_QUBITS = 14


@dataclass(frozen=True, eq=False, kw_only=True)
class TomographyResult(Result):
    """A quantum state, with its fidelity to the target if there is one."""

    purity: float
    fidelity: float | None

    @property
    def density_matrix(self) -> Array:
        """Unless `reverse_settings` is set, a setting's first letter belongs to the highest bit of its indices."""
        return self.matrix()

    @classmethod
    def _unsaved(cls, arrays: Mapping[str, Any]) -> dict[str, Any]:
        rest = len(arrays["vectors"]) - len(arrays["weights"])
        return {"purity": float(np.sum(arrays["weights"] ** 2) + rest * arrays["tail"] ** 2), "fidelity": None}


class Tomography(Solver[TomographyResult]):
    """Estimates a quantum state from the counts of measurements in Pauli bases.

    `counts` is as in {"XYZ": {"010": 17, ...}, ...}, or has an array of all 2**q counts for each setting. An outcome
    may also be an integer, or be written as "0x2", or as "2" if some outcome cannot be binary. The first letter and the
    first digit belong to the highest bit of the state's indices. `reverse_settings` gives the first letter to the
    lowest bit, which suits Qiskit, and `reverse_outcomes` does so for the first digit. `target` is a state to compare
    with, as amplitudes or as a density matrix. A `DataWarning` says if no state explains the counts.
    """

    def __init__(
        self, counts: Counts, *, loss: Literal["likelihood", "squared"] = "likelihood", target: Matrix | None = None,
        reverse_settings: bool = False, reverse_outcomes: bool = False, **options: Unpack[Options],
    ) -> None:
        self._settings, self._has_target = list(counts), target is not None
        if wrong := [setting for setting in self._settings if str(setting).upper().strip("XYZ")]:
            raise ValueError(f"The setting {wrong[0]!r} has a letter other than X, Y and Z.")

        self._qubits = len(self._settings[0]) if self._settings else 0
        if not 0 < self._qubits <= MOST_QUBITS or any(len(setting) != self._qubits for setting in self._settings):
            raise ValueError(f"There must be settings, all of the same 1 to {MOST_QUBITS} letters.")

        super().__init__("tomography", _structs.Tomography(
            qubits=self._qubits, count=len(self._settings), settings="".join(self._settings).encode("ascii").upper(),
            counts=self._table(counts), loss=code_of(loss, LOSSES, "loss"), reverse_settings=bool(reverse_settings),
            reverse_outcomes=bool(reverse_outcomes)), options, complex)
        if target is not None:
            state = numbers(target, "target", 1, 2, dtype=complex)
            self._update("target", shaped(state, (2**self._qubits,) * state.ndim, "target"))

    def update(self, counts: Counts) -> None:
        """Replaces the counts of the same settings."""
        if counts.keys() != set(self._settings):
            raise ValueError("An update must have the same settings. Others need a new solver.")
        self._update("counts", self._table(counts))

    def _table(self, counts: Counts) -> Reals:
        table = np.zeros((len(self._settings), 2**self._qubits))
        rows = [counts[setting] for setting in self._settings]
        are_decimal = look_decimal({key for row in rows if isinstance(row, Mapping) for key in row}, self._qubits)
        for row, setting, outcomes in zip(table, self._settings, rows):
            if not isinstance(outcomes, Mapping):
                row[:] = shaped(numbers(outcomes, setting), row.shape, setting)
                continue

            for outcome, count in outcomes.items():
                if (index := index_of(outcome, self._qubits, are_decimal)) is None:
                    raise ValueError(
                        f"The outcome {outcome!r} of {setting} is not a string of {self._qubits} bits, nor a number "
                        f"below {len(row)} in a form that cannot be binary.")
                row[index] += count

        return numbers(table, "counts")

    def _result(self, **common: Any) -> TomographyResult:
        fidelity = self._number("fidelity") if self._has_target else None
        return TomographyResult(**common, purity=self._number("purity"), fidelity=fidelity)


def index_of(outcome: object, qubits: int, is_decimal: bool) -> int | None:
    name = str(outcome)
    if re.fullmatch("0[xX][0-9a-fA-F]+|0b[01]+", name):
        index = int(name, 0)
    elif is_decimal and re.fullmatch("0|[1-9][0-9]*", name):
        index = int(name)
    elif not is_decimal and isinstance(outcome, str) and re.fullmatch(f" *([01] *){{{qubits}}}", name):
        index = int(name.replace(" ", ""), 2)
    else:
        return None
    return index if index < 2**qubits else None


def look_decimal(outcomes: set[object], qubits: int) -> bool:
    """Whether all can be decimal, and they cannot be binary or are integers that mean the same either way."""
    return all(index_of(outcome, qubits, True) is not None for outcome in outcomes) and (
        any(re.fullmatch("[0-9]*[2-9][0-9]*", str(outcome)) for outcome in outcomes) or outcomes <= {0, 1})


tomography = at_once("tomography", Tomography)
