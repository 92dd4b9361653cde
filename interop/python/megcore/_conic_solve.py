"""Solves a cone program in the cheapest of its forms, and in the next if that fails."""
from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import Any, Iterator, Literal, cast

import numpy as np

from ._arrays import Reals
from ._cones import ConeProgram
from ._conic_errors import error_of, ray_error
from ._conic_forms import Form, Forms
from ._results import Options, Report
from ._semidefinite import Listed, SdpResult
from ._squares import smooth_form

# Unless the user sets a tolerance, the first is required. The interior-point method goes on to the second, because its
# last steps gain digits quickly, and x may have only half of the objective's.
TOLERANCE, POLISH = 1e-5, 1e-9

# An answer that misses the tolerance is still worth having up to this error.
USABLE = 1e-3

# The solver may stall at an optimum of 0, for want of a scale. This share of the tolerance settles the matter.
BEYOND_DOUBT = 1e-4

# How often a form is solved to a lower tolerance, when its own errors were small and the program's were not.
MOST_TIGHTENINGS = 4

# After a failure, the next form is tried if it costs no more than this multiple of the last, or than about a minute.
NEXT_SHARE, AFFORDABLE = 10, 5e11

Verdict = Literal["optimal", "infeasible", "unbounded", "inaccurate", "limit", "failed"]


@dataclass(frozen=True)
class Answer:
    """Under "infeasible", z is the proof."""

    verdict: Verdict
    x: Reals
    z: Reals
    error: float
    result: SdpResult
    is_dual: bool


class ConicSolve:
    """One solve. The limits on steps and time cover all that it tries."""

    def __init__(self, options: Options, is_verbose: bool, earlier: Answer | None) -> None:
        self._options, self._is_verbose, self._earlier = options.copy(), is_verbose, earlier
        if is_verbose:
            self._options.setdefault("progress", self._say_step)
        given = options.get("tol")
        self._tolerance, self._wants_polish = TOLERANCE if given is None else given, given is None
        self._start, self.iterations = time.perf_counter(), 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def solve(self, program: ConeProgram) -> Answer:
        best, budget = None, np.inf
        for form in self._forms(program):
            if form.cost > budget:
                break
            answer = self._solve_form(program, form)
            if answer.verdict in ("optimal", "infeasible", "unbounded"):
                return answer
            best = answer if best is None or answer.error < best.error else best
            if answer.verdict == "limit":
                return replace(best, verdict="limit")
            budget = max(NEXT_SHARE * form.cost, AFFORDABLE)
        assert best is not None
        return best

    def _forms(self, program: ConeProgram) -> Iterator[Form]:
        if self._options.get("method") != "interior-point" and (smooth := smooth_form(program)):
            yield smooth
        yield from Forms(program).worth_trying()

    def _solve_form(self, program: ConeProgram, form: Form) -> Answer:
        self._say(str(form))
        with form.open(self._options) as solver:
            self._warm_start(solver, form)
            answer = self._refine(program, form, solver)

        if answer.verdict == "unbounded" and form.is_dual:
            # A dual with no feasible point leaves open whether the program has one.
            if not program.c.any():
                return replace(answer, verdict="failed")
            self._earlier, self._wants_polish = None, False
            search = self.solve(replace(program, c=0 * program.c))
            verdict = {"optimal": "unbounded", "inaccurate": "failed"}.get(search.verdict, search.verdict)
            return replace(search, verdict=cast(Verdict, verdict), error=np.inf)

        if answer.verdict == "infeasible" and ray_error(program, answer.z) > self._tolerance:
            # Where the constraints fix the trace, the solver's proof may lean on that, and is then no ray.
            with form.open(self._options, is_trace_loose=True) as solver:
                again = self._run(program, form, solver, self._tolerance)
            return again if again.verdict == "infeasible" else replace(answer, z=np.full(len(answer.z), np.nan))
        return answer

    def _warm_start(self, solver: Listed, form: Form) -> None:
        """The interior-point method gains nothing from one."""
        if self._earlier is not None and self._earlier.is_dual == form.is_dual:
            result = self._earlier.result
            fits = (len(result.vectors), len(result.multipliers)) == (form.order, form.constraints)
            if fits and result.method == "adaptive" and 0 < result.rank <= (self._options.get("max_rank") or np.inf):
                solver.warm_start(result)

    def _refine(self, program: ConeProgram, form: Form, solver: Listed) -> Answer:
        tolerance = self._tolerance
        best = last = self._run(program, form, solver, tolerance)
        wants_polish = self._wants_polish and best.result.method == "interior-point"
        for _ in range(MOST_TIGHTENINGS):
            if last.result.status != "optimal" or (best.verdict == "optimal" and not wants_polish):
                break
            tolerance *= 0.3 * min(1, self._tolerance / max(last.error, self._tolerance))
            tolerance, wants_polish = max(min(tolerance, POLISH if wants_polish else 1), 1e-14), False
            last = self._run(program, form, solver, tolerance)
            if last.verdict in ("infeasible", "unbounded"):
                return last
            if last.error < best.error:
                # The solver has passed the first tolerance, whether or not it has reached this one.
                best = replace(last, verdict="optimal") if last.error <= self._tolerance else last
        return replace(best, verdict="limit") if last.verdict == "limit" and best.verdict != "optimal" else best

    def _run(self, program: ConeProgram, form: Form, solver: Listed, tolerance: float) -> Answer:
        limits: dict[str, Any] = {"tol": tolerance}
        if (steps := self._options.get("max_iterations")) is not None:
            limits["max_iterations"] = steps - self.iterations
        if (seconds := self._options.get("time_limit")) is not None:
            limits["time_limit"] = max(min(seconds, 0), seconds - self.seconds)
        # This may not be the last try, and the caller has a status for it.
        result = solver._solve(limits)
        self.iterations += result.iterations
        x, z = form.read(result)
        verdict: Verdict
        if result.status in ("infeasible", "unbounded"):
            verdict, error = "infeasible" if (result.status == "infeasible") != form.is_dual else "unbounded", np.inf
        else:
            error = error_of(program, x, z)
            verdict = (
                "limit" if result.status not in ("optimal", "stalled")
                else "optimal" if error <= self._tolerance * (1 if result.status == "optimal" else BEYOND_DOUBT)
                else "inaccurate" if error <= max(USABLE, self._tolerance) else "failed")
        self._say(
            f"The {result.method} method ended as {result.status} at a tolerance of {tolerance:.1e}, with rank "
            f"{result.rank}." + (f" The problem's own error is {error:.1e}." if error < np.inf else ""))
        return Answer(verdict, x, z, error, result, form.is_dual)

    def _say_step(self, report: Report) -> None:
        self._say(f"step {self.iterations + report.iteration:5}   rank {report.rank:4}   gap {report.gap_estimate:.2e}")

    def _say(self, line: str) -> None:
        if self._is_verbose:
            print(line, flush=True)
