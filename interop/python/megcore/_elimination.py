"""Removes free variables from linear equations by sparse Gaussian elimination."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ._arrays import Array, Reals

# A pivot whose row or column is no longer than this adds few entries, or none.
SHORT_ROW, SHORT_COLUMN = 3, 2

# The least share of the largest entry in its row, or in its column, that a pivot may be.
STABLE_SHARE = 0.01

# A sum below this share of its terms is rounding. The solver would scale it up, and take it for a constraint.
ROUNDING = 1e-12

MOST_ROUNDS = 8


@dataclass(frozen=True)
class Pivots:
    """Entries of the tableau, none of which has an entry in its row at another's column, and their lines."""

    rows: Array
    columns: Array
    values: Reals
    row_lines: Any
    column_lines: Any


class Elimination:
    """Works on the tableau [M, r] of the equations M @ v = r, where v[:free] is free.

    `is_preferred` has an element for each equation. Any further rows, such as a cost, are only substituted into. A row
    or a column that is eliminated keeps its number, and is left empty.
    """

    def __init__(self, tableau: Any, free: int, is_preferred: Array) -> None:
        self.tableau = tableau
        self._rounds: list[Pivots] = []
        while len(self._rounds) < MOST_ROUNDS and (pivots := choose_pivots(self.tableau, free, is_preferred)):
            self._rounds.append(pivots)
            multiples = pivots.column_lines @ sparse.diags_array(1 / pivots.values)
            rest = self.tableau - multiples @ pivots.row_lines
            self.tableau = rest.multiply(abs(rest) > ROUNDING * (abs(multiples) @ abs(pivots.row_lines)))

    def restore_variables(self, variables: Reals, is_ray: bool) -> Reals:
        """Fills in the variables that were eliminated, which must be 0. A ray meets the equations with r = 0."""
        v: Reals = np.append(variables, 0 if is_ray else -1)
        for pivots in reversed(self._rounds):
            v[pivots.columns] = -(pivots.row_lines @ v) / pivots.values
        return v[:-1]

    def restore_multipliers(self, multipliers: Reals) -> Reals:
        """The same for a y, with an element for each row, that makes y @ tableau vanish at the free variables."""
        y = multipliers.copy()
        for pivots in reversed(self._rounds):
            y[pivots.rows] = -(y @ pivots.column_lines) / pivots.values
        return y


def choose_pivots(tableau: Any, free: int, is_preferred: Array) -> Pivots | None:
    equations = tableau[:len(is_preferred), :-1]
    entries = equations[:, :free].tocoo()
    (rows, columns), sizes = (entries.row, entries.col), abs(entries.data)
    if not entries.nnz:
        return None

    lengths, is_alone = np.diff(equations.indptr)[rows], np.bincount(rows)[rows] == 1
    is_sparse = (lengths <= SHORT_ROW) | (np.bincount(columns)[columns] <= SHORT_COLUMN)
    largest = np.minimum(abs(equations).max(axis=1).toarray().ravel()[rows], -least_by(columns, -sizes))
    is_stable = (sizes >= STABLE_SHARE * largest) | (is_alone & (lengths <= SHORT_ROW))

    # A large right side would leave its variable as a small difference. Chance breaks the ties along a chain.
    offsets = abs(tableau[:, [-1]].toarray().ravel()[rows]) / sizes
    faults = 2e3 * ~is_alone + 1e3 * ~is_preferred[rows] + np.log1p(offsets) + np.log(lengths)
    faults += np.random.default_rng(0).uniform(0, 1e-3, len(faults))
    chosen = np.flatnonzero(is_sparse & is_stable)
    if not len(chosen):
        return None

    for lines in (columns, rows):
        chosen = chosen[faults[chosen] == least_by(lines[chosen], faults[chosen])]

    # Of two pivots that meet, the worse waits for the next round.
    meetings = tableau[rows[chosen]][:, columns[chosen]].tocoo()
    one, other = meetings.row[meetings.row != meetings.col], meetings.col[meetings.row != meetings.col]
    chosen = np.delete(chosen, np.where(faults[chosen[one]] >= faults[chosen[other]], one, other))
    rows, columns = rows[chosen], columns[chosen]
    return Pivots(rows, columns, entries.data[chosen], tableau[rows], tableau[:, columns]) if len(chosen) else None


def least_by(keys: Array, values: Reals) -> Reals:
    """For each value, the least of those with the same key."""
    least = np.full(keys.max() + 1, np.inf)
    np.minimum.at(least, keys, values)
    return least[keys]
