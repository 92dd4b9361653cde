"""Quantum state tomography."""
from __future__ import annotations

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

Counts = Mapping[str, Mapping[str, float] | ArrayLike]

# The library's limit, which must be met before the table of counts is laid out.
MOST_QUBITS = 14


@dataclass(frozen=True, eq=False, kw_only=True)
class TomographyResult(Result):
    """A quantum state, with its fidelity to the target if there is one."""

    purity: float
    fidelity: float | None

    @property
    def density_matrix(self) -> Array:
        """The first letter of a setting belongs to the highest bit of its indices."""
        return self.matrix()


class Tomography(Solver[TomographyResult]):
    """Estimates a quantum state from the counts of measurements in Pauli bases.

    `counts` is as in {"XYZ": {"010": 17, ...}, ...}, or has an array of all 2**q counts for each setting. With
    `reverse_outcomes`, an outcome's last digit belongs to the setting's first letter, as Qiskit prints it. `target`
    is a state to compare with, as amplitudes or as a density matrix.
    """

    def __init__(
        self, counts: Counts, *, loss: Literal["likelihood", "squared"] = "likelihood", target: Matrix | None = None,
        reverse_outcomes: bool = False, **options: Unpack[Options],
    ) -> None:
        self._settings, self._is_reversed, self._has_target = list(counts), reverse_outcomes, target is not None
        if wrong := [setting for setting in self._settings if str(setting).upper().strip("XYZ")]:
            raise ValueError(f"The setting {wrong[0]!r} has a letter other than X, Y and Z.")

        self._qubits = len(self._settings[0]) if self._settings else 0
        if not 0 < self._qubits <= MOST_QUBITS or any(len(setting) != self._qubits for setting in self._settings):
            raise ValueError(f"There must be settings, all of the same 1 to {MOST_QUBITS} letters.")

        super().__init__("tomography", _structs.Tomography(
            qubits=self._qubits, count=len(self._settings), settings="".join(self._settings).encode("ascii").upper(),
            counts=self._table(counts), loss=code_of(loss, LOSSES, "loss")), options, complex)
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
        for row, setting in zip(table, self._settings):
            if not isinstance(outcomes := counts[setting], Mapping):
                row[:] = shaped(numbers(outcomes, setting), row.shape, setting)
                continue

            for outcome, count in outcomes.items():
                bits = str(outcome).replace(" ", "")
                if not isinstance(outcome, str) or len(bits) != self._qubits or bits.strip("01"):
                    raise ValueError(f"The outcome {outcome!r} of {setting} is not a string of {self._qubits} bits.")
                row[int(bits, 2)] += count

        # With an axis for each qubit, reversing the digits reverses the axes.
        axes = [0, *range(self._qubits, 0, -1)] if self._is_reversed else range(self._qubits + 1)
        return numbers(table.reshape(-1, *[2] * self._qubits).transpose(axes), "counts")

    def _result(self, **common: Any) -> TomographyResult:
        fidelity = self._number("fidelity") if self._has_target else None
        return TomographyResult(**common, purity=self._number("purity"), fidelity=fidelity)


tomography = at_once("tomography", Tomography)
