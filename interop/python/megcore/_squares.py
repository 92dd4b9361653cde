"""Takes large sums of squares out of the cones and into a smooth objective, where they cost no constraints."""
from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ._arrays import Reals
from ._cones import ConeProgram
from ._conic_errors import error_of
from ._conic_forms import Form, Forms, side_by_side
from ._semidefinite import SdpResult

# With fewer squares or fewer variables than this, the interior-point method is quick, and gives more digits.
MANY = 1000

# A smooth objective sees all of X, so the user's matrices must make up this share of its rows.
SHARE_OF_MATRICES = 0.5


@dataclass(frozen=True)
class Epigraph:
    """A second-order cone that only bounds a variable t with a cost, which is in nothing else.

    It starts with (h + slope·t), for a norm, or with (h + slope·t, 2p - h - slope·t), for a sum of squares.
    """

    variable: int
    head: int
    end: int
    slope: float
    p: float | None

    @property
    def residuals(self) -> slice:
        return slice(self.head + (1 if self.p is None else 2), self.end)


def smooth_form(program: ConeProgram) -> SmoothForm | None:
    """None unless the program has many squares of the entries of its matrix variables in its objective."""
    if not program.matrices or min(len(program.c), program.second_orders.sum()) < MANY:
        return None
    epigraphs = find_epigraphs(program)
    if sum(each.end - each.head for each in epigraphs) < MANY:
        return None
    form = SmoothForm(program, epigraphs)
    is_on_matrices = not form.free_variables and sum(map(len, program.matrices)) >= SHARE_OF_MATRICES * form.order
    return form if is_on_matrices else None


def find_epigraphs(program: ConeProgram) -> list[Epigraph]:
    """A norm counts only if it is the whole objective, since its square then has the same minimiser."""
    a, b, c, found = program.a, program.b, program.c, []
    lengths, uses, is_alone = np.diff(a.indptr), np.bincount(a.indices, minlength=len(c)), np.count_nonzero(c) == 1
    for head, size in zip(program.heads, program.second_orders):
        if size < 2 or lengths[head] != 1:
            continue
        first = a.indptr[head]
        variable, slope = a.indices[first], -a.data[first]
        if min(slope, c[variable]) <= 0:
            continue
        is_mirrored = lengths[head + 1] == 1 and (a.indices[first + 1], a.data[first + 1]) == (variable, slope)
        if uses[variable] == 1 and is_alone:
            found.append(Epigraph(variable, head, head + size, slope, None))
        elif uses[variable] == 2 and is_mirrored and b[head] + b[head + 1] > 0:
            found.append(Epigraph(variable, head, head + size, slope, (b[head] + b[head + 1]) / 2))
    return found


class SmoothForm(Form):
    """The primal form of what is left without the epigraphs."""

    def __init__(self, program: ConeProgram, epigraphs: list[Epigraph]) -> None:
        self._program, self._epigraphs = program, epigraphs
        self._is_kept, weights, cost = np.ones(len(program.b), bool), np.zeros(len(program.b)), program.c.copy()
        for each in epigraphs:
            self._is_kept[each.head:each.end], cost[each.variable] = False, 0
            weights[each.residuals] = self._pull(each) / 2

        numbers, squared = np.cumsum(self._is_kept) - 1, np.flatnonzero(weights)
        rest = replace(
            program, a=program.a[self._is_kept], b=program.b[self._is_kept], c=cost,
            second_orders=program.second_orders[self._is_kept[program.heads]],
            matrices=[numbers[places] for places in program.matrices])
        squares: Any = side_by_side(program.a, program.b[:, None])[squared]
        super().__init__(Forms(rest), False, sparse.diags_array(np.sqrt(weights[squared])) @ squares)

    def read(self, result: SdpResult) -> tuple[Reals, Reals]:
        program, z = self._program, np.zeros(len(self._is_kept))
        x, z[self._is_kept] = super().read(result)
        if result.status == "infeasible":
            return x, z

        # Each t is as low as it can be, and the dual of its cone is a multiple of the cone's own mirror image.
        slack = program.b - program.a @ x
        for each in self._epigraphs:
            norm, pull = np.linalg.norm(slack[each.residuals]), self._pull(each)
            top = norm if each.p is None else each.p + norm**2 / (4 * each.p)
            x[each.variable] = (top - program.b[each.head]) / each.slope
            z[each.residuals], z[each.head] = -pull * slack[each.residuals], pull * top
            if each.p is not None:
                z[each.head + 1] = pull * (top - 2 * each.p)
            else:
                # Where a norm vanishes its direction is rounding, and the bound 0 needs none.
                trivial = np.where(np.arange(len(z)) == each.head, pull, 0)
                z = min((z / norm, trivial), key=lambda dual: error_of(program, x, dual)) if norm else trivial
        return x, z

    def _pull(self, epigraph: Epigraph) -> float:
        """The gradient of the objective, over the residuals. A norm stands in it as half its square."""
        price = float(self._program.c[epigraph.variable]) / epigraph.slope
        return price if epigraph.p is None else price / (2 * epigraph.p)
