"""Phase retrieval."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from . import _structs
from ._arrays import Array, Matrix, numbers, shaped, vector
from ._library import LOSSES, code_of, or_default
from ._results import Options, Result
from ._solver import Solver, at_once

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, kw_only=True)
class PhaseResult(Result):
    """The signal of X's leading eigenpair, up to a global phase, and the best single signal that X started from."""

    signal: Array = field(repr=False)
    rank_one_signal: Array | None = field(default=None, repr=False)


class PhaseRetrieval(Solver[PhaseResult]):
    """Recovers a signal x from intensities, given either `masks` or `a`.

    With `masks` of shape (L, h, w) or (L, n), intensities = abs(fftn(mask * x, norm="ortho"))**2 for each mask. With
    `a` of shape (m, n), intensities = abs(a @ x)**2, and x is real if `a` is. `trace` is the squared norm of x. A
    `DataWarning` says if no signal explains the intensities.
    """

    def __init__(
        self, intensities: ArrayLike, *, masks: ArrayLike | None = None, a: Matrix | None = None,
        loss: Literal["squared", "poisson"] = "squared", trace: float | None = None, **options: Unpack[Options],
    ) -> None:
        if (masks is None) == (a is None):
            raise TypeError("Give either 'masks' or 'a'.")

        design = numbers(a, "a", 2, dtype=None) if masks is None else numbers(masks, "masks", 2, 3, dtype=complex)
        self._shape, self._signal_shape = design.shape[:1] if masks is None else design.shape, design.shape[1:]
        is_complex = design.dtype == complex
        common = dict(
            count=len(design), intensities=self._checked(intensities), trace=or_default(trace, "trace"),
            loss=code_of(loss, LOSSES, "loss"))
        if masks is None:
            rows = _structs.PhaseRows(order=design.shape[1], a=design, is_complex=is_complex, **common)
            super().__init__("phase_rows", rows, options, complex if is_complex else float)
        else:
            height, width = (1, *self._signal_shape)[-2:]
            patterns = _structs.PhaseMasks(height=height, width=width, masks=design, **common)
            super().__init__("phase_masks", patterns, options, complex)

    def update(self, intensities: ArrayLike) -> None:
        """Replaces the intensities."""
        self._update("intensities", self._checked(intensities))

    def _checked(self, intensities: ArrayLike) -> Array:
        given = vector(intensities, "intensities") if len(self._shape) == 1 else numbers(intensities, "intensities")
        return shaped(given, self._shape, "intensities")

    def _result(self, **common: Any) -> PhaseResult:
        try:
            first = self.read("rank_one_signal").reshape(self._signal_shape)
        except ValueError:
            # A warm start took its place.
            first = None
        return PhaseResult(**common, signal=self.read("signal").reshape(self._signal_shape), rank_one_signal=first)


phase = at_once("phase", PhaseRetrieval)
