"""The forms of a completion's entries that need no pandas."""
import numpy as np
import pytest
from scipy import sparse

import megcore

TRIPLES = [[user, item, 1 + (user * item) % 5] for user in range(8) for item in range(6) if (user + item) % 4]


def test_a_repeated_entry_is_two_observations_and_not_their_sum():
    matrix = sparse.coo_matrix(([4.5, 4.5, 1, 2], ([0, 0, 1, 1], [0, 0, 0, 1])))
    with pytest.warns(megcore.DataWarning, match="1 repeated pair"):
        result = megcore.complete(matrix, nuclear_norm=100, center="none")
    assert result.predict(0, 0) == pytest.approx(4.5, abs=1e-3)


@pytest.mark.filterwarnings("ignore::megcore.DataWarning")
@pytest.mark.parametrize("form", ["csr", "csc", "lil", "dok", "dia", "bsr"])
def test_a_formats_padding_is_no_observation(form):
    rows, columns, values = np.transpose(TRIPLES)
    matrix = sparse.coo_matrix((values, (rows, columns)))
    matrix = matrix.tobsr((2, 2)) if form == "bsr" else matrix.asformat(form)
    assert megcore.complete(matrix, nuclear_norm=1, center="mean").mean == pytest.approx(values.mean())


def test_a_stored_zero_is_an_observation():
    matrix = sparse.csr_matrix(([0.0, 3.0], ([0, 1], [0, 1])))
    assert megcore.complete(matrix, nuclear_norm=1, center="mean").mean == 1.5


@pytest.mark.parametrize("form", [list, np.array])
def test_triples_stay_a_matrix_with_a_warning_unless_they_are_called_long(form):
    with pytest.warns(megcore.DataWarning, match="layout='long'"):
        assert megcore.complete(form(TRIPLES), nuclear_norm=5).right.shape[0] == 3

    result = megcore.complete(form(TRIPLES), layout="long", nuclear_norm=100)
    assert np.allclose(result.predict(*np.transpose(TRIPLES)[:2]), np.transpose(TRIPLES)[2], atol=1e-2)


def test_text_is_a_label_in_a_tuple_and_an_error_in_a_matrix():
    named = [(f"user {user}", f"item {item}", value) for user, item, value in TRIPLES]
    result = megcore.complete(tuple(zip(*named)), nuclear_norm=100)

    assert result.predict("user 2", "item 3") == pytest.approx(2, abs=1e-2)
    assert sorted(result.recommend("user 0")) == ["item 0", "item 4"]
    with pytest.raises(TypeError, match="layout='long'"):
        megcore.complete(named)


def test_added_places_grow_the_matrix_and_can_be_updated():
    rows, columns, values = np.transpose(TRIPLES)
    with megcore.Completion((rows[:20], columns[:20], values[:20]), nuclear_norm=5, tol=1e-9) as solver:
        solver.solve()
        with pytest.raises(ValueError, match="finite"):
            solver.add(([20], [0], [np.inf]))
        solver.add((rows[20:], columns[20:], values[20:]))
        solver.update((rows, columns, 2 * values))
        warm = solver.solve()

    cold = megcore.complete((rows, columns, 2 * values), nuclear_norm=5, tol=1e-9)
    assert np.allclose(warm.filled(), cold.filled(), atol=1e-3)
