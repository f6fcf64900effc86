"""Linear and generalised linear regression, in place of `pyspark.ml.regression`."""

from typing import Any

from pyspark.ml import regression
from pyspark.ml.regression import GeneralizedLinearRegressionModel, LinearRegressionModel
from pyspark.sql import DataFrame

from descent.ml import _training

__all__ = [
    "GeneralizedLinearRegression",
    "GeneralizedLinearRegressionModel",
    "LinearRegression",
    "LinearRegressionModel",
]


class LinearRegression(regression.LinearRegression):
    """MLlib's estimator of this name, with its params, objective and model, fitted by Descent."""

    def _fit(self, dataset: DataFrame) -> LinearRegressionModel:
        model: LinearRegressionModel = _training.fit(self, dataset)
        return model

    @classmethod
    def read(cls) -> Any:
        return _training.Reader(cls, regression.LinearRegression.read())


class GeneralizedLinearRegression(regression.GeneralizedLinearRegression):
    """MLlib's estimator of this name, with its params, objective and model, fitted by Descent."""

    def _fit(self, dataset: DataFrame) -> GeneralizedLinearRegressionModel:
        model: GeneralizedLinearRegressionModel = _training.fit(self, dataset)
        return model

    @classmethod
    def read(cls) -> Any:
        return _training.Reader(cls, regression.GeneralizedLinearRegression.read())


def __getattr__(name: str) -> Any:
    """Gives MLlib's other classes too, so that only the module's name changes in an import."""
    return getattr(regression, name)
