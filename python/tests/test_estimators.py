"""The three estimators, by one changed import and by `install`."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pyspark.ml import Pipeline, PipelineModel, classification, regression
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.linalg import Vectors
from pyspark.ml.tuning import CrossValidator, CrossValidatorModel, ParamGridBuilder

import descent
from descent.ml.classification import LogisticRegression
from descent.ml.regression import GeneralizedLinearRegression, LinearRegression

RANDOM = np.random.default_rng(5)
X = RANDOM.normal(size=(120, 2))
Y = (X @ [1, -1] + RANDOM.logistic(size=120) > 0).astype(float)


def vectors(spark, x=X, y=Y):
    rows = [(Vectors.dense(row), float(label)) for row, label in zip(x, y, strict=True)]
    return spark.createDataFrame(rows, ["features", "label"]).coalesce(1)


@pytest.fixture(scope="module")
def frames():
    return {}


@pytest.fixture
def frame(spark, frames):
    if spark not in frames:
        frames[spark] = vectors(spark).cache()
    return frames[spark]


@pytest.mark.parametrize(
    ("estimator", "params", "family"),
    [
        (LinearRegression, {}, sm.families.Gaussian()),
        (GeneralizedLinearRegression, {"family": "poisson"}, sm.families.Poisson()),
        (LogisticRegression, {}, sm.families.Binomial()),
    ],
)
def test_each_estimator_gives_the_model_of_mllib_with_a_status(frame, estimator, params, family):
    own = estimator(**params).setPredictionCol("guess")
    model = own.fit(frame)

    judge = sm.GLM(Y, sm.add_constant(X), family).fit(tol=1e-13)
    assert type(model).__module__.startswith("pyspark.ml")
    assert (model.status, model.converged, model.uid) == ("converged", True, own.uid)
    assert_allclose([model.intercept, *model.coefficients], judge.params, rtol=1e-8)
    assert "guess" in model.transform(frame).columns
    if estimator is LogisticRegression:
        assert model.summary.accuracy == pytest.approx(np.mean((judge.mu > 0.5) == Y))
    else:
        assert_allclose(model.summary.coefficientStandardErrors, np.roll(judge.bse, -1), rtol=1e-6)


def test_a_model_tells_that_it_did_not_converge(spark, frame):
    estimator = LogisticRegression()
    with pytest.warns(descent.ConvergenceWarning, match="maxIter"):
        assert estimator.fit(frame, {estimator.maxIter: 1}).status == "iteration_limit"
    with pytest.warns(descent.ConvergenceWarning, match="unbounded"):
        assert not LogisticRegression().fit(vectors(spark, y=X[:, 0] > 0)).converged


def test_unusable_rows_raise_the_error_of_descent(spark):
    with pytest.raises(descent.InvalidInputError, match="Row 3, column 'features"):
        LogisticRegression().fit(vectors(spark, x=np.where(X > 1, np.inf, X)))


def saved_classes(folder):
    return {json.loads(file.read_text())["class"] for file in folder.glob("**/metadata/part-*")}


def test_a_pipeline_and_its_model_load_again_and_name_no_class_of_descent(frame, tmp_path):
    pipeline = Pipeline(stages=[LogisticRegression(regParam=0.25)])
    model = pipeline.fit(frame)
    pipeline.save(str(tmp_path / "pipeline"))
    model.save(str(tmp_path / "model"))

    assert not [name for name in saved_classes(tmp_path) if "descent" in name]
    assert Pipeline.load(str(tmp_path / "pipeline")).getStages()[0].getRegParam() == 0.25
    loaded = PipelineModel.load(str(tmp_path / "model"))
    assert loaded.stages[0].coefficients == model.stages[0].coefficients


def test_an_estimator_loads_as_the_class_that_is_asked(frame, tmp_path):
    LinearRegression(regParam=0.5).write().overwrite().save(str(tmp_path))
    assert regression.LinearRegression.load(str(tmp_path)).getRegParam() == 0.5
    loaded = LinearRegression.load(str(tmp_path))
    assert loaded.getRegParam() == 0.5 and loaded.fit(frame).converged


def test_a_cross_validation_in_threads_fits_with_descent_and_loads_again(frame, tmp_path):
    estimator = LinearRegression()
    grid = ParamGridBuilder().addGrid(estimator.regParam, [100.0, 0.0]).build()
    validated = CrossValidator(
        estimator=estimator,
        estimatorParamMaps=grid,
        evaluator=RegressionEvaluator(),
        numFolds=2,
        parallelism=2,
    ).fit(frame)
    validated.write().overwrite().save(str(tmp_path))

    assert validated.bestModel.converged
    assert not [name for name in saved_classes(tmp_path) if "descent" in name]
    best = CrossValidatorModel.load(str(tmp_path)).bestModel
    assert_allclose(best.coefficients, sm.OLS(Y, sm.add_constant(X)).fit().params[1:], rtol=1e-9)


def test_install_reaches_estimators_that_exist_already_until_uninstall(frame):
    estimator = classification.LogisticRegression()
    descent.install()
    try:
        model = estimator.fit(frame)
    finally:
        descent.uninstall()
    assert model.converged
    judge = sm.Logit(Y, sm.add_constant(X)).fit(disp=False, tol=1e-13)
    assert_allclose(model.coefficients, judge.params[1:], rtol=1e-9)
    assert not hasattr(estimator.fit(frame), "status")


def test_an_import_of_other_classes_can_change_its_module_too():
    from descent.ml.classification import RandomForestClassifier
    from descent.ml.regression import GBTRegressor

    assert RandomForestClassifier is classification.RandomForestClassifier
    assert GBTRegressor is regression.GBTRegressor
