"""Robust PCA."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Mapping

import numpy as np

from . import _structs
from ._arrays import Entries, Matrix, Reals, is_sparse, numbers, shaped
from ._library import SCALES, Scale, code_of, or_default
from ._results import Options
from ._solver import Solver, at_once
from ._units import ScaledResult, units_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False, kw_only=True)
class RobustPcaResult(ScaledResult):
    """The matrix as low_rank + sparse, up to delta in each cell.

    `outliers` counts the cells further than 2·delta from the low-rank part. `cut_short` tells that a limit or too hard
    a stage kept delta above the noise.
    """

    delta: float
    mu: float
    outliers: int
    cut_short: bool
    left: Reals = field(repr=False)
    right: Reals = field(repr=False)
    sparse: Reals = field(repr=False)

    @property
    def low_rank(self) -> Reals:
        """left @ right.T, which also fills the missing cells."""
        return self.left @ self.right.T

    @classmethod
    def _unsaved(cls, arrays: Mapping[str, Any]) -> dict[str, Any]:
        is_outlier = abs(arrays["sparse"]) > arrays["delta"] * arrays.get("column_scales", 1)
        return {"outliers": np.count_nonzero(is_outlier), "cut_short": False}


class RobustPca(Solver[RobustPcaResult]):
    """Splits a matrix into a low-rank part and sparse outliers.

    NaN or a mask marks a missing cell. `unlisted` says what the cells are that a SciPy sparse matrix does not store.
    By default `delta` is found from the noise, and `mu` follows it.
    `scale` says whether each column is centred and scaled for the fit. By default it is if their spreads differ widely.
    """

    def __init__(
        self, matrix: Matrix, *, delta: float | None = None, mu: float | None = None,
        unlisted: Literal["missing", "zero"] = "missing", scale: Scale | None = None, **options: Unpack[Options],
    ) -> None:
        if unlisted not in ("missing", "zero"):
            raise ValueError(f"'unlisted' is {unlisted!r}, but must be 'missing' or 'zero'.")

        self._unlisted = unlisted
        cells = self._cells_of(matrix)
        super().__init__("robust_pca", _structs.RobustPca(
            height=cells.shape[0], width=cells.shape[1], cells=cells, delta=or_default(delta, "delta"),
            mu=or_default(mu, "mu"), scale=code_of(scale, SCALES, "scale")), options)

    def update(self, matrix: Matrix) -> None:
        """Replaces the matrix by one of the same shape. The delta and mu of an earlier solve stay."""
        self._update("cells", shaped(self._cells_of(matrix), (self._problem.height, self._problem.width), "matrix"))

    def _cells_of(self, matrix: Matrix) -> Reals:
        if self._unlisted == "zero" or not is_sparse(matrix):
            return numbers(matrix, "matrix", 2)

        stored = Entries.from_matrix(matrix, "matrix", absent=np.nan)
        cells = np.full(stored.shape, np.nan)
        cells[stored.rows, stored.columns] = stored.values
        return cells

    def _result(self, **common: Any) -> RobustPcaResult:
        return RobustPcaResult(
            **common, delta=self._number("delta"), mu=self._number("mu"), outliers=int(self._number("outliers")),
            cut_short=bool(self._number("cut_short")), left=self.read("left"), right=self.read("right"),
            sparse=self.read("sparse"), **units_of(self))


rpca = at_once("rpca", RobustPca)
