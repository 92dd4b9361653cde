"""The structs of megcore.h, field for field."""
from ctypes import CFUNCTYPE, POINTER, Structure, c_char_p, c_double, c_int32, c_int64, c_uint64, c_void_p, sizeof
from typing import Any

import numpy as np


def fields(**types: Any) -> list[tuple[str, Any]]:
    return list(types.items())


class Struct(Structure):
    """Sets its own size, takes arrays for pointers, and keeps them alive."""

    _fields_ = fields(size=c_uint64)

    def __init__(self, **values: Any) -> None:
        self.size = sizeof(self)
        self.kept = values
        for name, value in values.items():
            # ctypes takes no np.True_ or np.float32.
            value = value.item() if isinstance(value, (np.generic, np.ndarray)) and not value.ndim else value
            # As in max_iterations=1e4.
            if isinstance(value, float) and value.is_integer() and isinstance(getattr(self, name), int):
                value = int(value)
            is_array = isinstance(value, np.ndarray)
            try:
                setattr(self, name, value.ctypes.data if is_array else value)
            except TypeError:
                raise TypeError(f"'{name}' cannot be {value!r}.") from None
            # ctypes would let an integer wrap round.
            if isinstance(value, int) and isinstance(stored := getattr(self, name), int):
                if stored != value:
                    raise ValueError(f"'{name}' is {value}, which is out of range.")


class Info(Struct):
    _fields_ = fields(engine=c_char_p, simd=c_char_p, openblas=c_char_p, configuration=c_char_p)


class Options(Struct):
    _fields_ = fields(
        seed=c_int64, threads=c_int32, rank=c_int32, max_rank=c_int32, reserved_rank=c_int32, method=c_int32,
        skip_checks=c_int32, step=c_double, step_power=c_double, epsilon=c_double, epsilon_offset=c_double,
        epsilon_power=c_double, batch=c_int32, answer=c_int32)


class Sensing(Struct):
    _fields_ = fields(
        order=c_int64, count=c_int64, pairs=c_int64, a=c_void_p, b=c_void_p, observations=c_void_p, trace=c_double,
        trace_is_bound=c_int64)


class Completion(Struct):
    _fields_ = fields(
        height=c_int64, width=c_int64, count=c_int64, rows=c_void_p, columns=c_void_p, values=c_void_p,
        nuclear_norm=c_double, delta=c_double, loss=c_int32, center=c_int32, scale=c_int64, is_table=c_int64)


class RobustPca(Struct):
    _fields_ = fields(height=c_int64, width=c_int64, cells=c_void_p, delta=c_double, mu=c_double, scale=c_int64)


class PhaseMasks(Struct):
    _fields_ = fields(
        height=c_int64, width=c_int64, count=c_int64, masks=c_void_p, intensities=c_void_p, trace=c_double,
        loss=c_int64)


class PhaseRows(Struct):
    _fields_ = fields(
        order=c_int64, count=c_int64, a=c_void_p, intensities=c_void_p, trace=c_double, loss=c_int32,
        is_complex=c_int32)


class Tomography(Struct):
    _fields_ = fields(
        qubits=c_int64, count=c_int64, settings=c_char_p, counts=c_void_p, loss=c_int64, reverse_settings=c_int32,
        reverse_outcomes=c_int32)


class Sdp(Struct):
    _fields_ = fields(
        order=c_int64, constraints=c_int64, right_sides=c_void_p, count=c_int64, matrices=c_void_p, rows=c_void_p,
        columns=c_void_p, values=c_void_p, terms=c_int64, term_matrices=c_void_p, term_vectors=c_void_p,
        term_scales=c_void_p, trace_bound=c_double, upper_sides=c_void_p, objective=c_void_p)


class Maxcut(Struct):
    _fields_ = fields(nodes=c_int64, count=c_int64, sources=c_void_p, targets=c_void_p, edge_weights=c_void_p)


Evaluate = CFUNCTYPE(c_int32, c_void_p, c_int64, c_void_p, c_void_p, POINTER(c_double))
ApplyGradient = CFUNCTYPE(c_int32, c_void_p, c_int64, c_void_p, c_void_p)
GiveNumber = CFUNCTYPE(c_int32, c_void_p, POINTER(c_double))
EvaluateAndApply = CFUNCTYPE(c_int32, c_void_p, c_int64, c_void_p, c_int64, c_void_p, POINTER(c_double), c_void_p)
FormGradient = CFUNCTYPE(c_int32, c_void_p, c_double, c_void_p)
UpdatePreconditioner = CFUNCTYPE(c_int32, c_void_p, c_int64, c_void_p, c_double, c_double)
ApplyPreconditioner = CFUNCTYPE(c_int32, c_void_p, c_int64, c_void_p, c_void_p)


class Callbacks(Struct):
    _fields_ = fields(
        order=c_int64, context=c_void_p, evaluate=Evaluate, apply_gradient=ApplyGradient, trace=c_double,
        trace_is_bound=c_int64, scale=c_double, lower_bound=c_double, has_lower_bound=c_int32, is_complex=c_int32,
        is_linear=c_int32, is_barrier=c_int32, is_hermitian=c_int32, is_memory_bound=c_int32, block_height=c_int64,
        measurement_count=c_double, product_cost=c_double, rounding_scale=GiveNumber, gradient_trace=GiveNumber,
        evaluate_and_apply=EvaluateAndApply, form_gradient=FormGradient, update_preconditioner=UpdatePreconditioner,
        apply_preconditioner=ApplyPreconditioner)


class Start(Struct):
    _fields_ = fields(order=c_int64, rank=c_int64, vectors=c_void_p, weights=c_void_p, multipliers=c_void_p)


class Report(Struct):
    _fields_ = fields(iteration=c_int64, rank=c_int64, objective=c_double, gap_estimate=c_double)


Progress = CFUNCTYPE(c_int32, c_void_p, POINTER(Report))


class Rule(Struct):
    _fields_ = fields(
        tolerance=c_double, max_iterations=c_int64, time_limit=c_double, progress=Progress, context=c_void_p)


class Result(Struct):
    _fields_ = fields(
        status=c_int32, rank=c_int32, iterations=c_int64, objective=c_double, gap=c_double, seconds=c_double)


class Shape(Struct):
    _fields_ = fields(rows=c_int64, columns=c_int64, is_complex=c_int64)


class Frame(Struct):
    _fields_ = fields(text=c_char_p, has_header=c_int32, lists_events=c_int32, layout=c_int64)


class Layout(Struct):
    _fields_ = fields(
        is_wide=c_int32, may_be_wide=c_int32, is_doubtful=c_int32, row_field=c_int32, column_field=c_int32,
        value_field=c_int32)
