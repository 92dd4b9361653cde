"""Data that is not what a problem takes it for gives a warning. Any other warning fails a test."""
import functools
import itertools

import numpy as np
import pytest

import megcore

TURNS = {"X": np.array([[1, 1], [1, -1]]) / 2**0.5, "Y": np.array([[1, -1j], [1, 1j]]) / 2**0.5, "Z": np.eye(2)}


@pytest.fixture
def qiskit(random):
    """A state that no exchange of qubits leaves alone, and its counts under settings that list qubit 0 first."""
    state = random.standard_normal((8, 2)) @ [1, 1j]
    state /= np.linalg.norm(state)
    bases = {"".join(letters): functools.reduce(np.kron, map(TURNS.get, letters[::-1]))
             for letters in itertools.product("XYZ", repeat=3)}
    return state, {name: random.multinomial(4000, abs(basis @ state) ** 2) for name, basis in bases.items()}


def test_the_order_of_the_qubits_is_named(qiskit):
    state, counts = qiskit
    with pytest.warns(megcore.DataWarning, match="no state explains.* use reverse_settings") as caught:
        wrong = megcore.tomography(counts, target=state)
    assert (caught[0].filename, wrong.notes) == (__file__, (str(caught[0].message),))

    with pytest.warns(megcore.DataWarning, match="reverse_settings in place of reverse_outcomes"):
        turned = megcore.tomography(counts, target=state, reverse_outcomes=True)
    mirrored = state.reshape(2, 2, 2).T.ravel()
    assert abs(np.vdot(mirrored, turned.density_matrix @ mirrored)) > 0.99


@pytest.mark.parametrize("name", [hex, bin, str, int, "{:03b}".format])
def test_outcomes_in_any_spelling(qiskit, name):
    state, counts = qiskit
    named = {setting: {name(outcome): count for outcome, count in enumerate(row)} for setting, row in counts.items()}
    assert megcore.tomography(named, target=state, reverse_settings=True).fidelity > 0.99


def test_negative_counts():
    counts = {"Z": [102, -2], "X": [50, 50], "Y": [50, 50]}
    assert megcore.tomography(counts, loss="squared").objective == pytest.approx(0.02**2, abs=1e-8)
    with pytest.raises(ValueError, match="squared loss"):
        megcore.tomography(counts)


@pytest.mark.filterwarnings("ignore::megcore.ConvergenceWarning")
def test_amplitudes_are_not_intensities(random):
    masks = random.choice([1, -1, 1j, -1j], (8, 8, 8))
    amplitudes = abs(np.fft.fft2(masks * random.random((8, 8)), norm="ortho"))
    assert megcore.phase(amplitudes**2, masks=masks).notes == ()
    with pytest.warns(megcore.DataWarning, match="unexplained.*amplitudes"):
        megcore.phase(amplitudes, masks=masks, max_rank=1)


def test_a_qubo_is_not_a_graph(random):
    q = random.integers(-5, 6, (6, 6))
    q += q.T
    with pytest.warns(megcore.DataWarning, match="QUBO"):
        megcore.maxcut(q)

    # The manual's way to make it one.
    graph = np.pad(q - np.diag(q.diagonal()), (0, 1))
    graph[-1, :-1] = graph[:-1, -1] = -q.sum(1)
    assert -megcore.maxcut(graph).cut == min(x @ q @ x for x in np.array(list(itertools.product([0, 1], repeat=6))))
