"""Transformers for scikit-learn. Each treats a row alike whether the fit saw it or not."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import check_random_state, validation

from ._arrays import Reals
from ._calls import warn
from ._completion import complete
from ._completion_result import Loss
from ._library import Scale
from ._models import Model
from ._results import DataWarning, Options
from ._robust_pca import rpca

__all__ = ["LowRankImputer", "RobustPCA"]

# A low-rank part may lie this much further from the table than the columns' medians do, as 0 does from centred noise.
MOST_LOSS = 1.1


class Transformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Takes a table with NaN in its gaps, and gives one with the same columns."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _cells_of(self, table: ArrayLike, *, is_fitting: bool) -> Reals:
        if not is_fitting:
            validation.check_is_fitted(self)
        cells: Reals = validation.validate_data(
            self, table, reset=is_fitting, dtype=np.float64, order="C", ensure_all_finite="allow-nan")
        if is_fitting and (empty := np.flatnonzero(np.isnan(cells).all(0))).size:
            names = getattr(self, "feature_names_in_", np.arange(cells.shape[1]))[empty].tolist()
            warn(f"these columns have no value, so what fills them means nothing: {names}", UserWarning)
        return cells

    def _options(self) -> Options:
        seed = self.random_state
        is_given = seed is None or isinstance(seed, (int, np.integer))
        return Options(
            tol=self.tol, max_rank=self.max_rank, max_iterations=self.max_iterations, time_limit=self.time_limit,
            threads=self.threads, seed=seed or 0 if is_given else check_random_state(seed).randint(2**31))


class LowRankImputer(Transformer):
    """Fills the gaps of a table from how its columns vary together. Known cells are left as they are.

    The parameters are those of `megcore.complete`, with `random_state` for its seed. After `fit`, `result_` is its
    result.
    """

    def __init__(
        self, *, nuclear_norm: float | None = None, loss: Loss = "squared", delta: float | None = None,
        scale: Scale | None = None, tol: float | None = None, max_rank: int | None = None,
        max_iterations: int | None = None, time_limit: float | None = None, threads: int | None = None,
        random_state: Any = None,
    ) -> None:
        self.nuclear_norm, self.loss, self.delta, self.scale = nuclear_norm, loss, delta, scale
        self.tol, self.max_rank, self.max_iterations, self.time_limit = tol, max_rank, max_iterations, time_limit
        self.threads, self.random_state = threads, random_state

    def fit(self, X: ArrayLike, y: object = None) -> LowRankImputer:
        self.result_ = complete(
            self._cells_of(X, is_fitting=True), "wide", nuclear_norm=self.nuclear_norm, loss=self.loss,
            delta=self.delta, scale=self.scale, **self._options())
        return self

    def transform(self, X: ArrayLike) -> Reals:
        cells = self._cells_of(X, is_fitting=False).copy()
        gaps = np.isnan(cells)
        rows = gaps.any(1)
        cells[gaps] = self.result_.predict_new(cells[rows])[gaps[rows]]
        return cells


class RobustPCA(Transformer):
    """Replaces a table by its low-rank part, which has no gaps and no gross errors.

    The parameters are those of `megcore.rpca`, with `random_state` for its seed. After `fit`, `result_` is its result,
    `low_rank_` and `sparse_` are the two parts of the table, and the `n_components_` rows of `components_` are its
    principal axes.
    """

    def __init__(
        self, *, delta: float | None = None, mu: float | None = None, scale: Scale | None = None,
        tol: float | None = None, max_rank: int | None = None, max_iterations: int | None = None,
        time_limit: float | None = None, threads: int | None = None, random_state: Any = None,
    ) -> None:
        self.delta, self.mu, self.scale = delta, mu, scale
        self.tol, self.max_rank, self.max_iterations, self.time_limit = tol, max_rank, max_iterations, time_limit
        self.threads, self.random_state = threads, random_state

    def fit(self, X: ArrayLike, y: object = None) -> RobustPCA:
        cells, options = self._cells_of(X, is_fitting=True), self._options()
        result = rpca(cells, delta=self.delta, mu=self.mu, scale=self.scale, **options)

        # The fit shrinks towards 0, which in a narrow table can lose the columns' levels.
        is_open = self.scale is None and self.delta is None and self.mu is None and result.column_scales is None
        levels = np.nanmedian(np.where(np.isnan(cells).all(0), 0, cells), 0)
        if is_open and np.nansum(abs(cells - result.low_rank)) > MOST_LOSS * np.nansum(abs(cells - levels)):
            warn("the columns' levels were lost in the fit, so each was centred and scaled for another", DataWarning)
            result = rpca(cells, scale="columns", **options)
        self.result_, self.low_rank_, self.sparse_ = result, result.low_rank, result.sparse

        # Z = Q·(R·rightᵀ) with Q orthonormal. After scaling, a last column of the factors holds the centres.
        core = np.linalg.qr(result.left[:, :result.rank], "r") @ result.right[:, :result.rank].T
        self.components_ = np.linalg.svd(core, full_matrices=False)[2] if result.rank else core
        self.n_components_ = len(self.components_)

        # With the sparse part minimised out, this is a completion under Huber's loss whose multiplier is mu.
        centers = np.zeros(len(result.right)) if result.column_centers is None else result.column_centers
        self._model = Model.of(dict(
            right=result.right[:, :result.rank], mean=0, column_biases=centers, loss="huber", center="none",
            delta=result.delta, shrinkage=result.mu, column_centers=result.column_centers,
            column_scales=result.column_scales), np.zeros(result.rank))
        return self

    def transform(self, X: ArrayLike) -> Reals:
        cells = self._cells_of(X, is_fitting=False)
        return self._model.predict_new(cells)
