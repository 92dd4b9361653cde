"""Data frames, judged against the command line on the same files."""
import io
import pickle
import subprocess

import numpy as np
import pandas as pd
import pytest

import megcore

pytestmark = pytest.mark.filterwarnings("ignore::megcore.DataWarning")


@pytest.fixture
def ratings(root):
    return pd.read_csv(root / "samples/ratings.csv")


def test_the_manual(check_page):
    check_page("pandas.md")
    check_page("live-models.md")


@pytest.mark.parametrize("name, loss", [("ratings", "squared"), ("plays", "implicit")])
def test_a_long_frame_recommends_as_the_command_line_does(name, loss, root, command_line, tmp_path):
    path = root / f"samples/{name}.csv"
    saved = command_line("complete", path, "--loss", loss)
    result = megcore.complete(pd.read_csv(path), loss=loss)
    result.save(tmp_path / "python.npz")

    assert result.objective == pytest.approx(saved["objective"], rel=1e-5)
    assert result.row_labels.tolist() == saved["row_ids"].tolist()
    for file in "out.npz", "python.npz":
        command = ["megcore", "predict", tmp_path / file, "--top", "5", "--row", "u7"]
        listed = pd.read_csv(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))
        for model in result, megcore.load(tmp_path / file):
            assert model.recommend("u7", 5) == listed["column"].tolist()
            assert np.allclose(model.predict(listed["row"], listed["column"]), listed["prediction"], atol=1e-3)


def test_a_wide_frame_is_filled_as_the_command_line_fills_it(root, command_line, tmp_path):
    command_line("complete", root / "samples/trees.csv", "--filled", tmp_path / "filled.csv")
    trees = pd.read_csv(root / "samples/trees.csv")
    before = trees.copy()
    result = megcore.complete(trees)

    pd.testing.assert_frame_equal(result.filled(), pd.read_csv(tmp_path / "filled.csv"), rtol=1e-3)
    pd.testing.assert_frame_equal(result.filled()[trees.notna()], before, check_exact=True)
    pd.testing.assert_frame_equal(trees, before)
    assert result.predict(0, "crown_m") == result.predict(0, 2) == pytest.approx(result.filled()["crown_m"][0])
    assert any("scaled" in note for note in result.notes)


@pytest.mark.parametrize("relabel", [
    lambda numbers: numbers * 10**12 - 5,
    lambda numbers: numbers.astype(float),
    lambda numbers: numbers.astype(str),
    lambda numbers: numbers.astype("Int64"),
    lambda numbers: ("#é, \"" + numbers.astype(str)).astype("category"),
    lambda numbers: pd.Timestamp("2020-01-01") + pd.to_timedelta(numbers, "D"),
    lambda numbers: numbers.map(lambda number: ("shop", number)),
])
def test_labels_of_any_kind_give_the_same_model(relabel, ratings, tmp_path):
    expected = megcore.complete(ratings, nuclear_norm=50)
    users, items = (relabel(ratings[name].str[1:].astype(int)) for name in ("user", "item"))
    frame = pd.DataFrame({"rating": ratings["rating"], "item": items, "user": users})
    result = megcore.complete(frame, nuclear_norm=50)
    result.save(tmp_path / "model")

    names = dict(zip(ratings["item"], items))
    assert result.recommend(users[0], 4) == [names[item] for item in expected.recommend(ratings["user"][0], 4)]
    for model in result, pickle.loads(pickle.dumps(result)), megcore.load(tmp_path / "model"):
        assert np.array_equal(model.predict(users, items), expected.predict(ratings["user"], ratings["item"]))
    if not isinstance(users[0], (tuple, pd.Timestamp)):
        assert megcore.load(tmp_path / "model").recommend(users[0], 4) == result.recommend(users[0], 4)


def test_every_form_of_a_list_gives_the_same_model(ratings):
    expected = megcore.complete(ratings, nuclear_norm=50).filled()
    for data, layout in [
        (ratings.set_axis(["a", "b", "c"], axis=1), None),
        (ratings.set_axis(range(3), axis=1), None),
        (ratings.assign(timestamp=10**9), None),
        (ratings.set_index(["user", "item"])["rating"], None),
        (tuple(ratings[name] for name in ratings), None),
        (ratings.to_numpy().tolist(), "long"),
        (ratings.pivot(index="user", columns="item", values="rating"), None),
    ]:
        filled = megcore.complete(data, layout, nuclear_norm=50).filled()
        assert np.allclose(filled.loc[expected.index, expected.columns], expected, atol=1e-2)


def test_a_frame_of_whole_numbers_is_a_list_if_its_pairs_are_keys(ratings):
    numbers = ratings.assign(user=ratings["user"].str[1:].astype(int), item=ratings["item"].str[1:].astype(int))
    result = megcore.complete(numbers.set_axis(["a", "b", "c"], axis=1))
    assert np.abs(result.predict(numbers["user"], numbers["item"]) - numbers["rating"]).mean() < 0.3
    assert "row label from 'a'" in result.notes[0] and "--" not in result.notes[0]


def test_a_frame_that_could_be_either_asks_for_the_layout(random):
    scores = pd.DataFrame(random.integers(1, 6, (80, 3)), columns=["maths", "physics", "art"])
    for frame in scores, scores.assign(art=scores["art"].mask(scores.index < 9)), scores.assign(music=1, sport=2):
        with pytest.raises(ValueError, match="layout='wide'"):
            megcore.complete(frame)
        assert megcore.complete(frame, layout="wide").filled().notna().all().all()


def test_gaps_and_repeats_in_a_list_are_noted():
    frame = pd.DataFrame({"user": list("aabbc"), "item": list("xxxyy"), "rating": pd.array([4, 5, 2, 3, None])})
    result = megcore.complete(frame, nuclear_norm=100, center="none")

    assert result.predict("a", "x") == pytest.approx(4.5, abs=1e-2) and result.filled().loc["a", "x"] == 4.5
    assert result.notes == ("1 empty or NA value skipped", "1 repeated pair kept; each value counts as an observation")
    with pytest.raises(ValueError, match="row label of entry 1 is missing"):
        megcore.complete(frame.assign(user=["a", None, "b", "b", "c"]))
    with pytest.raises(TypeError, match="'good', which is not a number"):
        megcore.complete(frame.assign(rating=[1, 2, "good", 4, 5]))


def test_an_unknown_label_gets_the_baseline_and_a_warning(ratings):
    result = megcore.complete(ratings, nuclear_norm=50)
    with pytest.warns(megcore.DataWarning, match="'nobody'"):
        assert result.predict("nobody", result.column_labels[3]) == result.mean + result.column_biases[3]
        assert result.recommend("nobody", 1) == [result.column_labels[result.column_biases.argmax()]]


def test_added_frames_give_the_answer_of_the_whole(ratings):
    is_old = (ratings["user"] != "u7") & (ratings["item"] != "i3") & (ratings.index % 100 != 0)
    cold = megcore.complete(ratings, nuclear_norm=100, tol=1e-9)
    with megcore.Completion(ratings[is_old], nuclear_norm=100, tol=1e-9) as solver:
        first = solver.solve()
        solver.add(ratings[~is_old][:1])
        solver.add(ratings[~is_old][1:])
        warm = solver.solve()

    assert "u7" not in first.row_labels and warm.objective == pytest.approx(cold.objective, rel=1e-8)
    own = ratings[ratings["user"] == "u7"].set_index("item")["rating"]
    assert warm.recommend("u7") == cold.recommend("u7") == warm.recommend_new(own) == cold.recommend_new(dict(own))
    row = warm.predict_new(own.to_frame().T)
    assert np.allclose(row.iloc[0], cold.predict("u7", row.columns), atol=1e-3)


@pytest.mark.parametrize("columns", [
    pd.date_range("2020", periods=3).astype("datetime64[ns]"),
    pd.date_range("2020", periods=3, freq="90min", tz="Asia/Tokyo"),
    pd.to_timedelta([1, 2, 3], "D").astype("timedelta64[ns]"),
    pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
    pd.Index([0.5, 1.5, 2.5]),
], ids=lambda columns: str(columns.dtype))
@pytest.mark.filterwarnings("error")
def test_a_recommended_label_can_be_asked_for_also_after_a_save(columns, tmp_path):
    frame = pd.DataFrame([[1, 2, np.nan], [2, np.nan, 3], [3, 4, 5]], list("abc"), columns)
    result = megcore.complete(frame, "wide", nuclear_norm=2)
    result.save(tmp_path / "model")
    expected = result.filled().iloc[0, 2]

    assert result.recommend("a") == result.recommend_new(frame.iloc[0]) == [columns[2]]
    for model in result, megcore.load(tmp_path / "model"):
        assert model.predict("a", columns[2]) == model.predict("a", model.recommend("a")) == pytest.approx(expected)
        with pytest.warns(megcore.DataWarning, match="never saw"):
            model.predict("a", "unknown")


def test_added_frames_are_read_by_the_first_ones_names_and_may_be_empty(ratings):
    with megcore.Completion(ratings.set_axis(["reader", "title", "grade"], axis=1), nuclear_norm=50) as solver:
        more = pd.DataFrame({"title": ["i3"], "reader": ["ann"], "grade": [5]})
        for frame in more[:0], more.assign(reader="bob", grade=np.nan), more, more:
            solver.add(frame)
        with pytest.raises(ValueError, match="layout='long'"):
            solver.add([("eve", "i3", 4)])
        result = solver.solve()

    assert result.row_labels[-2:].tolist() == [ratings["user"].unique()[-1], "ann"]
    assert result.notes[-1].startswith("1 repeated pair")


def test_text_and_flags_stay_as_they_are_also_in_added_rows():
    frame = pd.DataFrame({
        "a": [1, 2, np.nan, 4.5], "b": [2, np.nan, 6, 9], "zip": ["00501", "01234", None, "02139"],
        "flag": pd.array([True, None, False, True])})
    with megcore.Completion(frame[:3], "wide", nuclear_norm=3) as solver:
        solver.add(frame[3:])
        result = solver.solve()

    pd.testing.assert_frame_equal(result.filled()[["zip", "flag"]], frame[["zip", "flag"]])
    assert result.filled()[["a", "b"]].notna().all().all()
    assert result.recommend_new({"a": 1, "b": pd.NA}) == result.recommend_new(frame.iloc[1]) == ["b"]


def test_categories_in_a_tuple_are_labels_and_sparse_places_are_noted():
    users, items = pd.Series([100, 200, 100]), pd.Series([7, 7, 9])
    assert megcore.complete((users.astype("category"), items.astype("category"), [1, 2, 3])).recommend(200) == [9]
    assert "if the numbers are ids" in megcore.complete((users, items, [1, 2, 3])).notes[0]
