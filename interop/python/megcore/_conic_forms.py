"""Poses a cone program, or its dual, as a semidefinite program, and reads the answer back."""
from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ._arrays import Array, Entries, Reals
from ._callbacks import Objective
from ._cones import ConeProgram, embed, empty
from ._elimination import Elimination
from ._results import Options
from ._semidefinite import Listed, SdpResult

# The other form is not even built if it would have this many times more constraints.
HOPELESS = 10

# The primal form is taken up to this multiple of the dual's cost. Its X is the user's, which is likelier of low rank.
PRIMAL_FAVOUR = 2

# How much dearer a sparse Schur complement is than its dense parts alone, for its fill and its slower arithmetic.
FILL = 50

# How much dearer free variables make a form. The interior-point method needs more steps with them, and may stall.
FREE_PENALTY = 5

# How many products are formed at once in reading scattered entries of X.
BATCH = 1 << 22


class Forms:
    """The two ways to pose a cone program."""

    def __init__(self, program: ConeProgram) -> None:
        self.program = program
        self.cones, self.zeros, self.scalars = embed(program)
        self.a, self.b = self.cones.merge @ program.a, self.cones.merge @ program.b

    def worth_trying(self) -> list[Form]:
        """The cheaper first."""
        (height, width), ties = self.a.shape, self.cones.ties.shape[0]
        # Each free variable takes away one equation at most.
        fewest = {False: height - width + ties, True: width - self.zeros + ties}
        is_dual = fewest[True] < fewest[False]
        forms = [Form(self, is_dual)]
        if fewest[not is_dual] <= HOPELESS * max(forms[0].constraints, 100):
            forms.append(Form(self, not is_dual))
        return sorted(forms, key=lambda form: form.cost * (PRIMAL_FAVOUR if form.is_dual else 1))


class Form:
    """Minimises cost @ v with M @ v = r, where v holds some free variables and then the entries w of W ⪰ 0.

    In the primal form x is free, and W stands for b - a @ x. In the dual form W stands for z, whose first part is free.
    The free variables are eliminated where that is cheap, so a W that only repeats a matrix variable takes its place.
    The solver's X is what is left of W, and two more diagonal entries for each free variable, as their difference.

    The primal form may have `squares`, which adds the squared norm of squares @ (x, -1) to the objective.
    """

    def __init__(self, forms: Forms, is_dual: bool, squares: Any = None) -> None:
        self._forms, self.is_dual = forms, is_dual
        cones, a, b, c = forms.cones, forms.a, forms.b, forms.program.c
        if is_dual:
            image = sparse.diags_array(cones.dual_scales) @ cones.image
            self._image = side_by_side(sparse.eye_array(len(b), forms.zeros), image)
            self._free, equations, sides, cost = forms.zeros, a.T @ self._image, -c, b @ self._image
        else:
            self._free, equations, sides = len(c), sparse.hstack([a, cones.image], "csr"), b
            cost = np.pad(c, (0, len(cones.rows)))

        ties, squares = cones.ties.shape[0], empty(0, self._free + 1) if squares is None else squares
        tableau = sparse.vstack([
            side_by_side(equations, sides[:, None]),
            side_by_side(empty(ties, self._free), cones.ties, empty(ties, 1)),
            side_by_side(np.append(cost, 0)[None]),
            side_by_side(squares[:, :-1], empty(squares.shape[0], len(cones.rows)), squares[:, [-1]])], "csr")
        tableau.eliminate_zeros()

        self._cost_row = len(sides) + ties
        is_matrix = np.zeros(self._cost_row, bool)
        if not is_dual and forms.program.matrices:
            first = min(places.min() for places in forms.program.matrices)
            is_matrix[:len(b)] = np.diff(cones.merge[:, first:].indptr) > 0
        self._elimination = Elimination(tableau, self._free, is_matrix)
        self._lay_out(self._elimination.tableau)

    def __str__(self) -> str:
        name = "dual form" if self.is_dual else "smooth form" if self._squares.shape[0] else "primal form"
        return (
            f"The {name} has order {self.order}, {self.constraints} constraints and {self.free_variables} free "
            "variables.")

    def open(self, options: Options, is_trace_loose: bool = False) -> Listed:
        """A solver. With a loose trace it only decides feasibility, and X has one more row, which nothing sees."""
        order = max(1, self.order + is_trace_loose)
        entries = Entries((order, order), self._entries.rows, self._entries.columns, self._entries.values)
        objective, scale = self._smooth_part() if self._squares.shape[0] and not is_trace_loose else (None, 0)
        return Listed(self._matrices, entries, self._lower, self._upper, objective, scale, **options)

    def read(self, result: SdpResult) -> tuple[Reals, Reals]:
        """x and z. If the result is a ray, so is one of them, and the other means nothing."""
        v = self._variables(result, is_ray=result.status == "unbounded")
        y = np.zeros(self._elimination.tableau.shape[0])
        y[self._live] = -result.multipliers
        if result.status != "infeasible":
            y[self._cost_row:] = np.append(-1, -2 * (self._squares @ np.append(v, -1)))
        y = self._elimination.restore_multipliers(y)
        height, width = self._forms.a.shape
        x, z = (y[:width], self._image @ v) if self.is_dual else (v[:width], -y[:height])
        return x, z @ self._forms.cones.merge

    def _lay_out(self, tableau: Any) -> None:
        self._live = np.flatnonzero(np.diff(tableau.indptr)[:self._cost_row])
        self.constraints, self._squares = len(self._live), tableau[self._cost_row + 1:]
        self._equations, self._sides = tableau[self._live][:, :-1], tableau[self._live][:, [-1]].toarray().ravel()
        terms = sparse.vstack([-tableau[[self._cost_row]][:, :-1], self._equations], "csr").tocoo()
        matrices, variables, values = terms.row, terms.col, terms.data
        squared = self._squares[:, :-1].indices

        # A scalar that is in one equation and nothing else is the slack of an inequality, which the solver has itself.
        is_slack = (variables >= self._free) & (variables < self._free + self._forms.scalars) & (matrices > 0)
        slacks = np.flatnonzero(is_slack & (np.bincount(np.append(variables, squared))[variables] == 1))
        slacks = slacks[np.unique(matrices[slacks], return_index=True)[1]]
        self._slacks = matrices[slacks] - 1, variables[slacks], values[slacks]
        self._lower, self._upper = self._sides.copy(), self._sides.copy()
        self._lower[matrices[slacks][values[slacks] > 0] - 1] = -np.inf
        self._upper[matrices[slacks][values[slacks] < 0] - 1] = np.inf
        matrices, variables, values = (np.delete(each, slacks) for each in (matrices, variables, values))

        # Only the rows of W that something sees are rows of X.
        cones, is_free = self._forms.cones, variables < self._free
        rows, columns = (
            np.append(cones.order + 2 * np.arange(self._free), each) for each in (cones.rows, cones.columns))
        used, is_seen = np.append(variables, squared), np.zeros(cones.order + 2 * self._free, bool)
        is_seen[rows[used]] = is_seen[columns[used]] = is_seen[rows[used[used < self._free]] + 1] = True
        self._held = np.flatnonzero(is_seen[rows] & is_seen[columns])
        numbers = np.cumsum(is_seen) - 1
        self._rows, self._columns, self.order = numbers[rows], numbers[columns], int(is_seen.sum())

        self._matrices = np.append(matrices, matrices[is_free])
        rows, columns = (
            np.append(each[variables], each[variables[is_free]] + 1) for each in (self._rows, self._columns))
        self._entries = Entries.from_lists(rows, columns, np.append(values, -values[is_free]), (self.order, self.order))
        self.free_variables = len(np.unique(used[used < self._free]))
        self.cost = self._estimate_cost()

    def _estimate_cost(self) -> float:
        """That of factoring the Schur complement, where the constraints that share a block of X make a dense part."""
        rows, columns, ones = self._entries.rows, self._entries.columns, np.ones(len(self._matrices))
        count, blocks = connected_components(sparse.csr_array((ones, (rows, columns)), self._entries.shape), False)
        users = sparse.csr_array((ones, (self._matrices, blocks[rows])), (self.constraints + 1, count))[1:]
        cliques = np.bincount(users.indices).astype(float)
        cost = min(float(self.constraints + self.free_variables) ** 3, FILL * float(np.sum(cliques**3)))
        return (cost + self.constraints) * (FREE_PENALTY if self.free_variables else 1)

    def _smooth_part(self) -> tuple[Objective, float]:
        """Also its value at X = 0, without which a perfect fit would have nothing to be small beside."""
        terms, sides = self._squares[:, :-1].tocoo(), self._squares[:, [-1]].toarray().ravel()
        places = self._rows[terms.col] * self.order + self._columns[terms.col]
        measure = sparse.csr_array((terms.data, (terms.row, places)), (len(sides), self.order**2))
        adjoint = measure.T

        def sum_of_squares(vectors: Reals, weights: Reals) -> tuple[float, Reals]:
            residuals = measure @ (vectors * weights @ vectors.T).ravel() - sides
            half = (adjoint @ residuals).reshape(self.order, self.order)
            return float(residuals @ residuals), half + half.T

        return sum_of_squares, float(sides @ sides)

    def _variables(self, result: SdpResult, is_ray: bool) -> Reals:
        v, free = np.zeros(len(self._rows)), self._held[self._held < self._free]
        v[self._held] = entries_of(result, self._rows[self._held], self._columns[self._held])
        v[free] -= entries_of(result, self._rows[free] + 1, self._rows[free] + 1)
        rows, slacks, coefficients = self._slacks
        v[slacks] = np.maximum(0, ((0 if is_ray else self._sides) - self._equations @ v)[rows] / coefficients)
        return self._elimination.restore_variables(v, is_ray)


def side_by_side(*parts: Any) -> Any:
    return sparse.hstack([sparse.csr_array(part) for part in parts], "csr")


def entries_of(result: SdpResult, rows: Array, columns: Array) -> Reals:
    """X[rows, columns], with no X in full unless they are a good part of it."""
    if len(result.vectors) ** 2 <= 16 * len(rows):
        entries: Reals = result.matrix()[rows, columns]
        return entries

    weighted, entries, step = result.vectors * result.weights, np.empty(len(rows)), BATCH // max(1, result.rank)
    for first in range(0, len(rows), step):
        part = np.s_[first:first + step]
        entries[part] = np.einsum("ij,ij->i", weighted[rows[part]], result.vectors[columns[part]])
    return entries
