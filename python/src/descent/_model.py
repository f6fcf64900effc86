"""The result of a fit."""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from pyspark.sql import DataFrame

from descent import _options, _session
from descent._errors import warn_of
from descent._evaluation import Evaluation
from descent._options import Option
from descent._result import Result, number, table
from descent._rows import Rows, call_on, is_pandas

if TYPE_CHECKING:
    import pandas as pd


class FittedModel(Result):
    """A model from `fit` or `load`. It holds none of the rows that it was fitted to.

    Its tables have the columns of the result folder's files, and are empty where a fit has no such
    file.
    """

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """The estimates with their standard errors, tests and 95% intervals, by name."""
        if self._reply.read("coefficients.csv") is None:  # Release 1.0.0 saved only estimates.
            solution = table(self._reply, "solution.csv")
            return solution.set_index("name").rename(columns={"value": "estimate"})
        return table(self._reply, "coefficients.csv").set_index("name")

    @cached_property
    def terms(self) -> pd.DataFrame:
        """A Wald test of each term, wherever there are standard errors."""
        return table(self._reply, "terms.csv")

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The totals and the effect of each level of a factor, for a fit with `plots`."""
        return table(self._reply, "levels.csv")

    @cached_property
    def effects(self) -> pd.DataFrame:
        """The value of each absorbed fixed effect."""
        return table(self._reply, "effects.csv")

    @cached_property
    def path(self) -> pd.DataFrame:
        """The penalties that cross-validation has tried, the strongest first."""
        return table(self._reply, "path.csv")

    @property
    def quality(self) -> dict[str, float]:
        """The measures of fit by their names in `result.json`, such as `deviance` and `aic`."""
        return {name: number(value) for name, value in self.details["quality"].items()}

    @overload
    def predict(self, data: DataFrame | str | os.PathLike[str], **options: Option) -> DataFrame: ...

    @overload
    def predict(self, data: pd.DataFrame, **options: Option) -> pd.DataFrame: ...

    def predict(self, data: Rows, **options: Option) -> DataFrame | pd.DataFrame:
        """Returns the rows with a column `prediction`, and the probabilities of any classes.

        A DataFrame of pandas comes back as one, and other rows as one of Spark. The keywords are
        the options of the `predict` command, such as `new_levels="base"`.
        """
        rows: Any = data
        positioned = is_pandas(data) and options.get("where") is not None
        if is_pandas(data):
            from descent import _pandas

            rows = _pandas.with_positions(rows) if positioned else rows
        with call_on(rows, "predict", options, self._spark) as call:
            predicted, header = call.backend.predict(call.request, self._reply, **call.objects)
            warn_of(call.relocated(header))
            if not is_pandas(data):
                return predicted
            frame: Any = data
            return _pandas.with_predictions(frame, predicted, positioned)

    def evaluate(self, data: Rows = None, **options: Option) -> Evaluation:
        """Scores the model on rows that have its label.

        The keywords are the options of the `evaluate` command, such as `by="region"`.
        """
        with call_on(data, "evaluate", options, self._spark) as call:
            reply = call.run(self._reply)
        warn_of(reply.header)
        return Evaluation(reply)

    def to_sql(self, *, allow_unconverged: bool = False) -> str:
        """Returns one expression in Spark SQL that predicts from the raw columns."""
        backend = _session.backend(self._spark)
        request = _options.request(backend, "export", {"allow_unconverged": allow_unconverged})
        header = backend.run(request, self._reply).header
        warn_of(header)
        return str(header["sql"])
