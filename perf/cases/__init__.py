"""The generators of the corpus, by name. Each takes a random generator and returns an `Instance`."""
from collections.abc import Callable, Sequence

from numpy.random import Generator

from cases import completion, graphs, phase, robust_pca, sensing, small_programs, tomography, users
from cases.instance import Instance

Case = Callable[[Generator], Instance]


def _named(cases: Sequence[Case], prefix: str = "") -> dict[str, Case]:
    return {prefix + case.__name__.replace("_", "-"): case for case in cases}


CASES = {
    **_named([*sensing.CASES, *completion.CASES, *robust_pca.CASES, *phase.CASES, *tomography.CASES]),
    # Ordinary problems that are badly conditioned, as real data is.
    **_named([*completion.HARD, *sensing.HARD, *tomography.HARD, *phase.HARD], "hard-"),
    **_named(graphs.CASES),
    **_named(small_programs.CASES, "sdp-"),
    **_named(users.CASES),
}
