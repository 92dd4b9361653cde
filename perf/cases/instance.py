"""What a generator returns, and the judges that check an `optimal` against NumPy or the planted answer."""
import hashlib
import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from problems import Array, Problem, value_and_gap

Summary = dict[str, Any]
Saved = Mapping[str, Any]

# The command that stands for perf/MegCore.Corpus.
USER = "user"
DEFAULT_TOLERANCE = 1e-6

# A gap near the tolerance is a difference of nearly equal sums, which NumPy rounds in its own way.
SLACK = 1.02


class Answer(NamedTuple):
    """A build's summary and solution file for an input file."""
    summary: Summary
    saved: Saved
    input: Path


# A judge returns what is wrong with the verdict, or None.
Judge = Callable[[Answer], str | None]


class Instance(NamedTuple):
    command: str
    suffix: str
    content: bytes
    options: list[str]
    judges: list[Judge]

    def digest(self) -> str:
        """Tells whether a cached file or a saved result belongs to this input."""
        return hashlib.sha256(self.content + " ".join([self.command, *self.options]).encode()).hexdigest()[:12]

    def limited_to(self, steps: int) -> "Instance":
        """For a problem that could take all the time it is given. A limit on steps ends it alike on any machine."""
        return self._replace(options=[*self.options, "--max-iterations", str(steps)])

    def judged_by(self, judge: Judge) -> "Instance":
        return self._replace(judges=[*self.judges, judge])


def npz(**arrays: Array) -> bytes:
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def number(value: Any) -> str:
    return repr(float(value))


def gaussian(random: np.random.Generator, *shape: int) -> Array:
    """Complex, with a variance of 1."""
    return np.asarray((random.standard_normal(shape) + 1j * random.standard_normal(shape)) / np.sqrt(2))


def check_gap(summary: Summary, value: float, gap: float, scale: float, tolerance: float) -> str | None:
    allowed = tolerance * max(abs(value), 1e-6 * scale)
    if not abs(value - summary["objective"]) <= allowed:
        return f"the objective is {value:.9g}, not {summary['objective']:.9g}"
    return None if gap <= SLACK * allowed else f"the gap is {gap / allowed:.3g} times the tolerance"


def check_solution(
    problem: Problem, summary: Summary, saved: Saved, tolerance: float = DEFAULT_TOLERANCE, lower_bound: float = 0,
) -> str | None:
    vectors, weights, tail, is_bound = saved["vectors"], saved["weights"], float(saved["tail"]), saved["trace_is_bound"]
    excess = ((abs(vectors) ** 2).sum(0) @ weights + tail * (problem.n - len(weights))) / problem.trace - 1
    if np.any(weights < 0) or excess > 1e-9 or (excess < -1e-9 and not is_bound):
        return "X is not feasible"
    value, gap = value_and_gap(problem, vectors, weights, tail, bool(is_bound))
    return check_gap(summary, value, min(gap, value - lower_bound), problem.scale(), tolerance)


def true_gap(problem: Problem, tolerance: float = DEFAULT_TOLERANCE, lower_bound: float = 0) -> Judge:
    return lambda answer: check_solution(problem, answer.summary, answer.saved, tolerance, lower_bound)


def check_distance(found: Array, truth: Array, limit: float) -> str | None:
    error = np.linalg.norm(found - truth) / np.linalg.norm(truth)
    return None if error <= limit else f"it is {error:.1%} from the truth"


def recovers(factor: Array) -> Judge:
    """For exact data that determines X = factor factor^H."""
    def judge(answer: Answer) -> str | None:
        vectors = answer.saved["vectors"]
        return check_distance((vectors * answer.saved["weights"]) @ vectors.conj().T, factor @ factor.conj().T, 0.01)
    return judge
