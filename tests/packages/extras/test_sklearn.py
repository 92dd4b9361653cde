import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

from megcore.sklearn import LowRankImputer, RobustPCA

pytestmark = pytest.mark.filterwarnings("ignore::megcore.DataWarning")


@pytest.fixture(params=[1, np.logspace(-3, 3, 30)], ids=["one unit", "many units"])
def planted(request, random):
    """A table of rank 3, its units, and a view of it with noise and gaps."""
    truth = random.standard_normal((300, 3)) @ random.standard_normal((3, 30))
    noisy = np.where(random.random(truth.shape) < 0.2, np.nan, truth + 0.01 * random.standard_normal(truth.shape))
    return truth * request.param, request.param, noisy * request.param


def test_the_manual(check_page):
    check_page("scikit-learn.md")


@pytest.mark.parametrize("estimator", [LowRankImputer(), RobustPCA()], ids=repr)
def test_scikit_learns_own_checks_pass(estimator):
    results = estimator_checks.check_estimator(estimator, on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40
    for check in "dataframe_column_names_consistency", "transformer_get_feature_names_out_pandas":
        getattr(estimator_checks, f"check_{check}")(type(estimator).__name__, estimator)


def test_the_imputer_fills_unseen_rows_and_keeps_known_cells(planted):
    truth, units, table = planted
    imputer = LowRankImputer().fit(table[:200])
    filled, gaps = imputer.transform(table), np.isnan(table)

    assert np.array_equal(filled[~gaps], table[~gaps])
    assert np.sqrt(np.mean(((filled - truth) / units)[200:][gaps[200:]] ** 2)) < 0.02
    assert np.allclose((filled[:200] - imputer.result_.filled()) / units, 0, atol=1e-8)


def test_robust_pca_cleans_unseen_rows_and_repeats_its_fit_on_seen_ones(planted, random):
    truth, units, table = planted
    table = table + 20 * units * (random.random(table.shape) < 0.03)
    pca = RobustPCA().fit(table[:200])
    clean = pca.transform(table)

    assert np.median(abs(clean - truth)[200:] / units) < 0.02 and np.max(abs(clean - truth)[200:] / units) < 1
    assert np.allclose((clean[:200] - pca.low_rank_) / units, 0, atol=1e-3)
    assert np.allclose(pca.components_ @ pca.components_.T, np.eye(pca.n_components_))
    centred = pca.low_rank_ - pca.low_rank_.mean(0)
    assert np.allclose(centred @ pca.components_.T @ pca.components_, centred, atol=1e-6)


@pytest.mark.parametrize("kind", [LowRankImputer, RobustPCA])
def test_a_pipeline_keeps_names_and_survives_a_pickle(kind, planted):
    frame = pd.DataFrame(planted[2], index=range(1000, 1300)).add_prefix("c")
    pipeline = make_pipeline(kind(), StandardScaler()).set_output(transform="pandas").fit(frame[:200])
    expected = pipeline.transform(frame[200:])

    assert expected.columns.equals(frame.columns) and expected.index.equals(frame.index[200:])
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(pipeline)).transform(frame[200:]), expected)


@pytest.mark.parametrize("shape", [(100, 2), (20, 3), (100, 3), (10, 4)], ids=str)
def test_robust_pca_keeps_a_clean_narrow_table(shape, random):
    table = np.outer(1 + random.random(shape[0]), 1 + random.random(shape[1]))
    assert np.allclose(RobustPCA().fit_transform(table), table, rtol=1e-2)


def test_robust_pca_keeps_the_levels_of_columns_that_share_nothing(random):
    table = [50, 30] + random.standard_normal((5, 2)) * 8
    for cells in table, np.ones((5, 3)):
        assert np.allclose(RobustPCA().fit_transform(cells).mean(0), cells.mean(0), rtol=0.1)
