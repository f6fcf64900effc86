"""Fits an estimator of MLlib with Descent.

Only `_fit` changes. The Java object stays MLlib's, so whatever is saved loads without Descent.
"""

from typing import Any, Generic, TypeVar

from pyspark.ml import classification, regression
from pyspark.ml.util import MLReader
from pyspark.sql import DataFrame, SparkSession

from descent import _session
from descent._errors import warn_of

Estimator = TypeVar("Estimator")

_MLLIB = (
    regression.LinearRegression,
    regression.GeneralizedLinearRegression,
    classification.LogisticRegression,
)


def fit(estimator: Any, dataset: DataFrame) -> Any:
    """Returns MLlib's model, with the status of its fit."""
    model, header = _session.backend(dataset.sparkSession).train(estimator, dataset)
    model.status = header["status"]
    model.converged = model.status == "converged"
    warn_of(header)
    return model


def install() -> None:
    _session.allow_adding_jar()
    for estimator in _MLLIB:
        setattr(estimator, "_fit", fit)  # noqa: B010 - mypy refuses to assign to a method


def uninstall() -> None:
    for estimator in _MLLIB:
        if vars(estimator).get("_fit") is fit:
            delattr(estimator, "_fit")


class Reader(MLReader[Any], Generic[Estimator]):
    """Loads an estimator as MLlib's, and gives it the class that fits with Descent."""

    def __init__(self, own: type[Estimator], mllib: MLReader[Any]) -> None:
        super().__init__()
        self._own = own
        self._mllib = mllib

    def session(self, sparkSession: SparkSession) -> "Reader[Estimator]":
        self._mllib.session(sparkSession)
        return self

    def load(self, path: str) -> Estimator:
        estimator = self._mllib.load(path)
        estimator.__class__ = self._own
        loaded: Estimator = estimator
        return loaded
