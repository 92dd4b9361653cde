"""Holds ./megcore, or the program that MEGCORE names, to release 0.1. It may have more of everything, but not less."""
import json

import numpy as np
import pytest
from cases import CHOSEN, FIXED, HERE, PREDICTIONS, SAVED, STAGED, flags, run, solve
from pytest import approx

RECORDED = json.loads((HERE / "recorded.json").read_text(encoding="utf-8"))
WHOLE = {"rank", "iterations", "gradient_products", "rank_one_iterations", "outliers", "nodes", "edges"}
# Whether these are null depends on the steps.
NULLABLE = {"eigengap", "certified_from"}
# These follow from the problem, to within what the gap leaves open.
FIGURES = {
    "nuclear_norm", "delta", "mu", "outliers", "test_rmse", "baseline_rmse", "test_log_loss", "baseline_log_loss",
    "signal_share", "purity", "fidelity", "nodes", "edges", "trace", "cut"}


def kind(value):
    """JSON writes a real number that happens to be whole as an integer."""
    return float if type(value) is int else type(value)


def check_form(new, old):
    assert (new["exit"], new["summary"]["status"]) == (old["exit"], old["summary"]["status"])
    assert set(old["arrays"].split()) <= set(new["arrays"].split())
    assert set(old["files"].split()) <= set(new["files"].split())
    for key, value in old["summary"].items():
        kinds = {float, type(None)} if key in NULLABLE or value is None else {kind(value)}
        assert kind(new["summary"][key]) in kinds, key
        assert key not in WHOLE or isinstance(new["summary"][key], int), key


def check_optimum(new, old):
    if old["status"] == "infeasible":
        return
    if "bound" in old:
        assert new["bound"] == approx(old["bound"], rel=1e-3)
        assert new["objective"] == approx(old["objective"], rel=2e-3)
    else:
        # Whatever the status, each run proves an interval that holds the optimum.
        rounding = 1e-12 * (1 + abs(old["objective"]))
        for one, other in (new, old), (old, new):
            assert one["objective"] - one["gap"] <= other["objective"] + rounding
    if old["status"] == "optimal":
        for key in FIGURES & old.keys():
            assert new[key] == approx(old[key], rel=0.02, abs=2e-3), key


def check_choice(new, old):
    """Another search may choose another problem, whose answer must be as good."""
    if "test_rmse" in old:
        assert new["test_rmse"] <= 1.05 * old["test_rmse"]
    elif "outliers" in old:
        assert new["outliers"] == approx(old["outliers"], abs=2)
    else:
        check_optimum(new, old)


@pytest.mark.parametrize("command", [*SAVED, "predict", "info"])
def test_every_flag_and_choice_is_offered(command):
    assert set(RECORDED[f"{command} --help"].split()) <= set(flags(command))


@pytest.mark.parametrize("command", FIXED)
def test_a_fixed_problem_has_the_released_optimum(tmp_path, command):
    outcome = solve(tmp_path, command)
    check_form(outcome, RECORDED[command])
    check_optimum(outcome["summary"], RECORDED[command]["summary"])


@pytest.mark.parametrize("command", CHOSEN)
def test_a_chosen_problem_has_as_good_an_answer(tmp_path, command):
    outcome = solve(tmp_path, command)
    check_form(outcome, RECORDED[command])
    if outcome["exit"] == 0 and "cut_short" not in outcome["summary"]:
        check_choice(outcome["summary"], RECORDED[command]["summary"])


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("ending", [".npz", "-checkpoint.npz"])
def test_a_saved_answer_needs_no_step(tmp_path, name, ending):
    start = HERE / "saved" / f"{name}{ending}"
    summary = solve(tmp_path, SAVED[name], "--warm-start", start, "--max-iterations", "0")["summary"]
    assert summary["status"] == "optimal"
    check_optimum(summary, RECORDED[SAVED[name]]["summary"])


@pytest.mark.parametrize("name", STAGED)
@pytest.mark.parametrize("moment", ["within-stage", "after-stages"])
def test_a_checkpoint_of_the_stages_is_taken_up(tmp_path, name, moment):
    start = HERE / "saved" / f"{name}-{moment}.npz"
    summary = solve(tmp_path, STAGED[name], "--warm-start", start)["summary"]
    assert summary["status"] == "optimal" and "cut_short" not in summary
    check_choice(summary, RECORDED[STAGED[name]]["summary"])


@pytest.mark.parametrize("form", PREDICTIONS)
def test_a_saved_model_predicts_the_same(form):
    process = run(HERE / "saved", f"predict complete.npz {form}")
    new, old = (np.array([line.split(",") for line in text.splitlines()])
                for text in (process.stdout, RECORDED[f"predict {form}"]))
    assert process.returncode == 0 and new[0].tolist() == ["row", "column", "prediction"]
    assert new[:, :2].tolist() == old[:, :2].tolist()
    assert new[1:, 2].astype(float) == approx(old[1:, 2].astype(float), rel=1e-12)


def test_info():
    info = json.loads(run(HERE, "info --json").stdout)
    assert {key: type(info[key]).__name__ for key in RECORDED["info"]} == RECORDED["info"]
    assert run(HERE, "--version").stdout.startswith(info["version"])


@pytest.mark.parametrize("command", [
    *(f"{name} absent" for name in [*SAVED, "predict"]),
    "sense sensing.npz",
    "sense sensing.npz --trace 1 --tol 0",
    "maxcut network.csv --nonsense",
    "complete ratings.csv --loss nonsense",
    "predict complete-checkpoint.npz --top 1",
    "sdp theta.dat-s --warm-start sense.npz",
])
def test_bad_input_exits_with_1(command):
    process = run(HERE / "saved", command)
    assert (process.returncode, process.stdout) == (1, "") and process.stderr


def test_a_broken_installation_exits_with_3(tmp_path):
    assert run(tmp_path, SAVED["sense"], MEGCORE_OPENBLAS=str(tmp_path / "absent.so")).returncode == 3
