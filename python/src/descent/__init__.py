"""Generalised linear models, linear systems and minimisation on Apache Spark.

All arithmetic happens in Descent's jar. This package only passes options and results.
"""

from descent._errors import ConvergenceWarning, DescentWarning, InvalidInputError
from descent._evaluation import Evaluation
from descent._jobs import fit, load, minimize, solve
from descent._model import FittedModel
from descent._result import Result, Solution
from descent._session import configure
from descent._version import VERSION as __version__

__all__ = [
    "ConvergenceWarning",
    "DescentWarning",
    "Evaluation",
    "FittedModel",
    "InvalidInputError",
    "Result",
    "Solution",
    "__version__",
    "configure",
    "fit",
    "install",
    "load",
    "minimize",
    "solve",
    "uninstall",
]


def install() -> None:
    """Makes three estimators of `pyspark.ml` fit with Descent, until `uninstall` is called.

    They are `LinearRegression`, `GeneralizedLinearRegression` and `LogisticRegression`, whether
    they were made before this call, after it, or loaded from a saved pipeline. Every session of
    this process may then add Descent's jar, as after `configure`.
    """
    from descent.ml import _training

    _training.install()


def uninstall() -> None:
    """Lets the estimators of `pyspark.ml` fit with MLlib's solvers again."""
    from descent.ml import _training

    _training.uninstall()
