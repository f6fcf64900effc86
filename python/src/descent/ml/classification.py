"""Logistic regression, in place of `pyspark.ml.classification`."""

from typing import Any

from pyspark.ml import classification
from pyspark.ml.classification import LogisticRegressionModel
from pyspark.sql import DataFrame

from descent.ml import _training

__all__ = ["LogisticRegression", "LogisticRegressionModel"]


class LogisticRegression(classification.LogisticRegression):
    """MLlib's estimator of this name, with its params, objective and model, fitted by Descent."""

    def _fit(self, dataset: DataFrame) -> LogisticRegressionModel:
        model: LogisticRegressionModel = _training.fit(self, dataset)
        return model

    @classmethod
    def read(cls) -> Any:
        return _training.Reader(cls, classification.LogisticRegression.read())


def __getattr__(name: str) -> Any:
    """Gives MLlib's other classes too, so that only the module's name changes in an import."""
    return getattr(classification, name)
