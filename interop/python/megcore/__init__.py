"""Low-rank convex optimisation over positive semidefinite matrices, with a proven gap.

Each function solves one problem. The class beside it takes the same arguments, and keeps its answer for the next solve.
All of them take the keywords of `Options`.
"""
from ._callbacks import Minimization, minimize
from ._completion import Completion, complete
from ._completion_result import CompletionResult
from ._files import load
from ._library import Status, info
from ._library import version as _version
from ._phase import PhaseResult, PhaseRetrieval, phase
from ._results import ConvergenceWarning, DataWarning, Limits, Options, Report, Result
from ._robust_pca import RobustPca, RobustPcaResult, rpca
from ._semidefinite import (
    ConstrainedMinimization, LowRank, MaxCut, MaxCutResult, SdpResult, Semidefinite, maxcut, minimize_constrained, sdp)
from ._sensing import Sensing, sense
from ._solver import Solver
from ._tomography import Tomography, TomographyResult, tomography

__version__ = _version()

__all__ = [
    "sense", "Sensing",
    "complete", "Completion", "CompletionResult",
    "rpca", "RobustPca", "RobustPcaResult",
    "phase", "PhaseRetrieval", "PhaseResult",
    "tomography", "Tomography", "TomographyResult",
    "sdp", "Semidefinite", "SdpResult", "LowRank",
    "maxcut", "MaxCut", "MaxCutResult",
    "minimize", "Minimization", "minimize_constrained", "ConstrainedMinimization",
    "Solver", "Options", "Limits", "Report", "Result", "Status", "DataWarning", "ConvergenceWarning", "load", "info",
]
