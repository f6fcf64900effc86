"""PySpark's own tests of the three estimators pass with Descent, unless they pin MLlib's solver."""

import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyspark
import pytest
from pyspark.ml import classification
from pyspark.ml.linalg import Matrices, Vectors
from scipy.optimize import minimize
from scipy.special import logsumexp
from support import WITH_PACKAGE, run

from descent.ml.classification import LogisticRegression

pytestmark = pytest.mark.slow

HOME = Path(pyspark.__file__).parent

#: Each test that fails, with the line at which it does, and why.
PINS_THE_SOLVER = {
    "test_linear_regression": (
        "summary.objectiveHistory, [0.0]",
        "MLlib's direct solver reports a placeholder, and Descent the objective of each iterate",
    ),
    "test_linear_regression_summary": (
        "s.totalIterations, 0",
        "MLlib's direct solver reports no iterations, and Descent its steps of refinement",
    ),
    "test_multinomial_logistic_regression_with_bound": (
        "in check_result",
        "it expects the point at which MLlib stops short of the minimum, as the last test shows",
    ),
}


def outcome(folder, *arguments):
    (folder / "data").symlink_to(HOME / "data")
    suite = [sys.executable, Path(__file__).with_name("spark_suite.py"), *arguments]
    ended = run(suite, folder, SPARK_HOME=str(HOME), **WITH_PACKAGE)
    return json.loads(ended.stdout.splitlines()[-1])


def test_the_doctests_pass(tmp_path):
    found = outcome(tmp_path, "doctests")
    assert found["failures"] == {}
    assert found["ran"] > 100 and found["fits"] >= 4


def test_the_unit_tests_pass_unless_they_pin_the_solver(tmp_path):
    with zipfile.ZipFile(HOME / "python/lib/pyspark.zip") as archive:
        tests = [name for name in archive.namelist() if name.startswith("pyspark/ml/tests/")]
        archive.extractall(tmp_path / "shipped", tests)
    found = outcome(tmp_path, "unit", tmp_path / "shipped/pyspark/ml/tests")

    assert found["failures"].keys() == PINS_THE_SOLVER.keys(), found["failures"]
    for name, (line, reason) in PINS_THE_SOLVER.items():
        assert line in found["failures"][name], reason
    assert found["ran"] >= 40 and found["fits"] > 80


def test_descent_reaches_the_bounded_minimum_that_mllib_stops_short_of(classic):
    file = HOME / "data/mllib/sample_multiclass_classification_data.txt"
    frame = classic.read.format("libsvm").load(str(file))
    rows = frame.collect()
    x, y = np.array([row.features.toArray() for row in rows]), [int(row.label) for row in rows]
    low = Matrices.dense(3, 4, range(12))

    def objective(point):
        slopes = point[:12].reshape(3, 4)
        z = x @ slopes.T + point[12:]
        penalty = 0.01 * np.sum((slopes * x.std(axis=0, ddof=1)) ** 2) / 2
        return np.mean(logsumexp(z, axis=1) - z[range(len(y)), y]) + penalty

    def point_of(estimator):
        bounds = {"lowerBoundsOnCoefficients": low, "upperBoundsOnIntercepts": Vectors.zeros(3)}
        model = estimator(regParam=0.01, **bounds).fit(frame)
        return np.append(model.coefficientMatrix.toArray(), model.interceptVector.toArray())

    limits = [(each, None) for each in low.toArray().ravel()] + [(None, 0)] * 3
    best = minimize(objective, np.zeros(15), bounds=limits, jac="3-point", tol=1e-15)
    own, mllib = point_of(LogisticRegression), point_of(classification.LogisticRegression)
    assert objective(own) == pytest.approx(best.fun, rel=1e-12)
    assert objective(mllib) > objective(own) and np.abs(mllib - own)[:12].max() > 1e-4
