"""Turns the keywords that every problem takes into the library's structs."""
from typing import Any, Mapping, get_args

from . import _structs
from ._library import Answer, Method, as_limit, code_of, or_default

# A generous max_rank must not reserve memory that may never be needed.
MOST_RESERVED_RANK = 32


def options_of(given: Mapping[str, Any]) -> _structs.Options:
    numbers = {name: or_default(given.get(name), name) for name in ("threads", "rank", "max_rank", "step", "batch")}
    schedule = code_of(given.get("step_schedule"), ("fixed", "sqrt"), "step_schedule")
    if schedule and not numbers["step"]:
        raise ValueError("A 'step_schedule' needs a 'step'.")

    epsilon = given.get("epsilon")
    if epsilon is not None and not (hasattr(epsilon, "__len__") and len(epsilon) == 3 and epsilon[0] > 0):
        raise ValueError("'epsilon' must be (a, b, p) with a > 0, for a / (t + b)**p at step t.")
    scale, offset, power = (0, 0, 0) if epsilon is None else epsilon
    return _structs.Options(
        **numbers, seed=given.get("seed", 0), reserved_rank=min(numbers["max_rank"], MOST_RESERVED_RANK),
        method=code_of(given.get("method"), get_args(Method), "method"), skip_checks=not given.get("check", True),
        step_power=0.5 if schedule == 2 else 0, epsilon=scale, epsilon_offset=offset, epsilon_power=power,
        answer=code_of(given.get("answer"), get_args(Answer), "answer"))


def rule_of(given: Mapping[str, Any]) -> _structs.Rule:
    if given.get("tol") == 0 and given.get("max_iterations") is None and given.get("time_limit") is None:
        raise ValueError("A 'tol' of 0 needs 'max_iterations' or 'time_limit'.")
    return _structs.Rule(
        tolerance=as_limit(given.get("tol"), "tol"),
        **{name: as_limit(given.get(name), name) for name in ("max_iterations", "time_limit")})


def require_known(given: Mapping[str, Any], known: type) -> None:
    if unknown := given.keys() - known.__annotations__.keys():
        raise TypeError(f"Unexpected keyword argument '{min(unknown)}'.")
