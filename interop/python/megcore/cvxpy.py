"""MegCore as a solver for CVXPY: `problem.solve(solver=MegCore())`."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np

try:
    from cvxpy import settings
    from cvxpy.constraints import PSD, SOC
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
    from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC
    from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("megcore.cvxpy needs CVXPY: pip install 'megcore[cvxpy]'", name=error.name) from error
from scipy import sparse

from . import __version__
from ._cones import ConeProgram
from ._conic_solve import Answer, ConicSolve
from ._results import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["MegCore"]

OPTIONS = ("tol", "max_iterations", "time_limit", "method", "rank", "max_rank", "threads", "seed", "progress")

STATUSES = {
    "optimal": settings.OPTIMAL, "infeasible": settings.INFEASIBLE, "unbounded": settings.UNBOUNDED,
    "inaccurate": settings.OPTIMAL_INACCURATE, "limit": settings.USER_LIMIT, "failed": settings.SOLVER_ERROR}


class MegCore(ConicSolver):
    """Solves problems with linear, second-order cone and semidefinite constraints.

    It takes the options `tol`, `max_iterations`, `time_limit`, `method`, `rank`, `max_rank`, `threads`, `seed` and
    `progress`. Those that are given to `problem.solve` override them, but CVXPY keeps `method` there for itself.
    """

    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, PSD]

    def __init__(self, **options: Unpack[Options]) -> None:
        super().__init__()
        self._options = checked(dict(options))

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a compiled problem and its warm start only for an equal solver."""
        return isinstance(other, MegCore) and type(other) is type(self) and other._options == self._options

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "MEGCORE"

    def import_solver(self) -> None:
        """It came with this module."""

    def cite(self, data: object) -> str:
        return f"@misc{{megcore,\n  title = {{MegCore}},\n  note = {{Version {__version__}}}\n}}"

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: dict[str, Any] | None,
        solver_cache: dict[str, Answer] | None = None,
    ) -> tuple[Answer, dict[str, Any]]:
        # That option is CVXPY's own, and it hands it on.
        given = {name: value for name, value in (solver_opts or {}).items() if name != "use_quad_obj"}
        options = checked({**self._options, **given})
        cache = {} if solver_cache is None else solver_cache
        solve = ConicSolve(options, verbose, cache.get(self.name()) if warm_start else None)
        answer = solve.solve(program_of(data))
        if answer.verdict in ("optimal", "inaccurate", "limit"):
            cache[self.name()] = answer
        return answer, {
            settings.VALUE: data[settings.C] @ answer.x, settings.SOLVE_TIME: solve.seconds,
            settings.NUM_ITERS: solve.iterations, settings.EXTRA_STATS: answer.result}

    def invert(self, solution: tuple[Answer, dict[str, Any]], inverse_data: Any) -> Any:
        answer, figures = solution
        status = STATUSES[answer.verdict]
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = get_dual_values(answer.z, extract_dual_value, constraints)
        for constraint in constraints:
            if isinstance(constraint, PSD) and constraint.size > constraint.shape[-1] ** 2:
                # CVXPY leaves the duals of a stack of matrices flat.
                duals[constraint.id] = duals[constraint.id].reshape(constraint.shape, order="F")

        if status in settings.SOLUTION_PRESENT:
            value = figures[settings.VALUE] + inverse_data[settings.OFFSET]
            return Solution(status, value, {inverse_data[self.VAR_ID]: answer.x}, duals, figures)
        failure = failure_solution(status, figures)
        failure.dual_vars = duals if status == settings.INFEASIBLE and np.isfinite(answer.z).all() else {}
        return failure


def checked(options: dict[str, Any]) -> Options:
    if unknown := options.keys() - set(OPTIONS):
        raise TypeError(f"MegCore has no option '{min(unknown)}'. It takes {', '.join(OPTIONS)}.")
    return cast(Options, options)


def program_of(data: dict[str, Any]) -> ConeProgram:
    dimensions, b = data[ConicSolver.DIMS], np.array(data[settings.B], float)
    scalars = dimensions.zero + dimensions.nonneg
    is_void = (b == np.inf) & (np.arange(len(b)) >= dimensions.zero) & (np.arange(len(b)) < scalars)
    b[is_void] = 0
    a = sparse.csr_array(data[settings.A], dtype=float, copy=True)
    a.data[is_void.repeat(np.diff(a.indptr))] = 0
    a.eliminate_zeros()
    if not all(np.isfinite(each).all() for each in (a.data, b, data[settings.C])):
        raise ValueError("The problem holds NaN or an infinity. Only the loose side of an inequality may be infinite.")

    matrices, first = [], scalars + sum(dimensions.soc)
    for constraint in data[settings.PARAM_PROB].constr_map.get(PSD, []):
        order = constraint.shape[-1]
        matrices += [*(first + np.arange(constraint.size)).reshape((-1, order, order), order="F")]
        first += constraint.size
    return ConeProgram(
        a, b, np.asarray(data[settings.C], float), dimensions.zero, dimensions.nonneg, np.array(dimensions.soc, int),
        matrices)


# To reduce `perspective`, CVXPY looks the solver up again by its name.
SOLVER_MAP_CONIC.setdefault(MegCore().name(), MegCore())
