"""Solution files, which Python and the command line open for each other."""
import dataclasses

import numpy as np
import pytest

import megcore

pytestmark = pytest.mark.filterwarnings("ignore::megcore.DataWarning")


@pytest.mark.parametrize("command, kind, own", [
    ("sense sensing.npz --trace 1", megcore.Result, "weights"),
    ("complete ratings.csv --loss huber", megcore.CompletionResult, "delta"),
    ("rpca sensors.csv", megcore.RobustPcaResult, "outliers"),
    ("phase diffraction.npz", megcore.PhaseResult, "signal"),
    ("tomography counts.json", megcore.TomographyResult, "purity"),
    ("sdp theta.dat-s", megcore.SdpResult, "bound"),
    ("maxcut network.csv", megcore.MaxCutResult, "cut"),
])
def test_each_commands_file_loads_and_is_saved_again_whole(command, kind, own, command_line, root, tmp_path):
    name, file, *options = command.split()
    saved = command_line(name, root / "samples" / file, *options)
    loaded = megcore.load(tmp_path / "out.npz")
    assert type(loaded) is kind and (loaded.status, loaded.rank) == ("optimal", saved["rank"])
    assert np.allclose(getattr(loaded, own), saved[own])

    loaded.save(tmp_path / "again")
    again = megcore.load(tmp_path / "again")
    for field in dataclasses.fields(kind):
        assert field.name == "_data" or np.array_equal(getattr(again, field.name), getattr(loaded, field.name))


def test_the_command_line_starts_from_a_saved_result(sensing, command_line, root, tmp_path):
    megcore.sense(**sensing, trace=1).save(tmp_path / "start.npz")
    arguments = "sense", root / "samples/sensing.npz", "--trace", 1, "--warm-start", tmp_path / "start.npz"
    assert command_line(*arguments)["iterations"] == 0


def test_an_arrays_result_comes_back_with_its_values_and_places(random, tmp_path):
    cells = np.where(random.random((9, 7)) < 0.3, np.nan, random.random((9, 7)))
    result = megcore.complete(cells, nuclear_norm=2)
    result.save(tmp_path / "model.npz")
    loaded = megcore.load(tmp_path / "model.npz")

    assert isinstance(loaded.filled(), np.ndarray) and np.array_equal(loaded.filled(), result.filled())
    assert np.array_equal(loaded.predict_new(cells), result.predict_new(cells))
    assert sorted(loaded.recommend(2, 7)) == np.flatnonzero(np.isnan(cells[2])).tolist()


@pytest.mark.parametrize("name", ["sense", "complete", "rpca", "phase", "tomography", "sdp", "maxcut"])
def test_each_file_of_the_first_release_loads(name, root):
    path = root / f"tests/release-0.1/command-line/saved/{name}.npz"
    with np.load(path) as saved:
        assert np.array_equal(megcore.load(path).weights, saved["weights"])


def test_a_model_of_the_first_release_serves_all_but_new_rows(root):
    path = root / "tests/release-0.1/command-line/saved/complete.npz"
    model, saved = megcore.load(path), dict(np.load(path))
    whole = saved["mean"] + saved["row_biases"][:, None] + saved["column_biases"] + saved["left"] @ saved["right"].T

    assert np.allclose(model.predict(saved["row_ids"][:, None], saved["column_ids"]), whole)
    with pytest.raises(ValueError, match="warm start"):
        model.recommend_new({model.column_labels[0]: 1})


@pytest.mark.parametrize("change, complaint", [
    (dict(format_version=2), "version is 2"),
    (dict(status="checkpoint"), "--warm-start"),
    (dict(weights=None), "no array 'weights'"),
    (dict(left=np.zeros((1, 1))), "'left' has the shape"),
    (dict(observed_rows=[0, 0, 1, 2]), "outside"),
    (dict(row_ids=np.array(["a", "b"], object)), "allow_pickle"),
])
def test_a_faulty_file_is_refused(change, complaint, tmp_path):
    megcore.complete([[1, 2], [3, 5]], nuclear_norm=1).save(path := tmp_path / "model.npz")
    with np.load(path) as file:
        arrays = {name: array for name, array in {**file, **change}.items() if array is not None}
    np.savez(path, **arrays)
    with pytest.raises(ValueError, match=complaint):
        megcore.load(path)


def test_a_failed_save_names_the_file_and_leaves_nothing(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError, match="folder"):
        megcore.complete([[1, 2], [3, 5]], nuclear_norm=1).save(tmp_path / "folder")
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]
