"""Tells a person how a solve goes, and why it stopped short."""
import math
import sys
import time

from ._results import Report, Result

REMEDIES = {
    "iteration-limit": "Raise 'max_iterations'.",
    "time-limit": "Raise 'time_limit'.",
    "rank-limit": "No step at this rank helps, so raise 'max_rank', or the 'rank' of a method that keeps it.",
    "stalled": "The gap stopped falling, so raise 'tol'.",
    "trace-limit": "X presses on 'trace_bound', so raise that.",
}


def shortfall_of(result: Result) -> str | None:
    """A cancelled solve has none, since it stopped where it was told to."""
    if remedy := REMEDIES.get(result.status):
        return f"The solve ended as '{result.status}' with a gap of {result.gap:.3g}, and is not optimal. {remedy}"
    if result.status == "optimal" and getattr(result, "cut_short", False):
        return "The search for the problem's parameters was cut short, so a longer one may fit better."
    return None


class ProgressBar:
    """One line on standard error. The bar is the share of the way, in digits, from the first gap to the tolerance."""

    WIDTH = 20

    # A short solve shows nothing.
    FIRST_SECONDS, SECONDS = 0.5, 0.1

    def __init__(self, tolerance: float) -> None:
        self._tolerance, self._start = tolerance, time.monotonic()
        self._next, self._length = self._start + self.FIRST_SECONDS, 0
        self._first: Report | None = None

    def __call__(self, step: Report) -> None:
        # Each solve of a search starts its count again.
        if self._first is None or step.iteration <= self._first.iteration or math.isinf(self._first.gap_estimate):
            self._first = step
        if (now := time.monotonic()) < self._next:
            return

        # Where f falls to 0, the solve ends at a gap that is small against its first values.
        goal = self._tolerance * max(abs(step.objective), self._tolerance * abs(self._first.objective))
        first, gap = self._first.gap_estimate, max(step.gap_estimate, goal)
        done = round(self.WIDTH * math.log(first / gap) / math.log(first / goal)) if first > gap > 0 < goal else 0
        self._next = now + self.SECONDS
        self._show(
            f"[{'#' * done:{self.WIDTH}}] {now - self._start:.1f} s, step {step.iteration}, rank {step.rank}, "
            f"objective {step.objective:.6g}, gap about {step.gap_estimate:.1e}")

    def clear(self) -> None:
        if self._length:
            self._show("")

    def _show(self, line: str) -> None:
        print(f"\r{line:{self._length}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._length = len(line)
