"""Times the predictions of a saved model, and of a similar model in statsmodels.

    python python/benchmarks/scoring.py fit results/quotes      # needs PySpark and Java
    python python/benchmarks/scoring.py score results/quotes    # needs neither
    python python/benchmarks/scoring.py statsmodels

The model has two splines, three factors of up to 1,000 levels, an interaction and an exposure.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import descent

FORMULA = "claims ~ ns(age, 5) * sex + bs(power, df = 6) + log(value) + body + district"
# Patsy's splines of the same degrees of freedom. They refuse a value beyond their bounds.
PATSY = (
    "claims ~ cr(age, df=5, constraints='center') * sex"
    " + bs(power, df=6, lower_bound=40, upper_bound=250) + np.log(value) + body + district"
)
BATCH = 50_000


def quotes(count: int) -> pd.DataFrame:
    random = np.random.default_rng(count)
    rows = pd.DataFrame(
        {
            "age": random.integers(18, 90, count),
            "sex": random.choice(["F", "M"], count),
            "power": random.uniform(40, 250, count),
            "value": random.lognormal(9, 0.5, count),
            "body": random.choice([f"body {k}" for k in range(12)], count),
            "district": random.choice([f"district {k}" for k in range(1_000)], count),
            "years": random.uniform(0.1, 1, count),
        }
    )
    return rows.assign(claims=random.poisson(rows.years * np.exp(1 - rows.age / 60)))


def median(call: Callable[[], object], rounds: int) -> float:
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def report(name: str, predict: Callable[[Any], object], rounds: int) -> None:
    rows = quotes(1_000_000)
    one = {str(column): cell for column, cell in rows.iloc[:1].to_dict("records")[0].items()}
    print(
        f"{name}: a dict {1e3 * median(partial(predict, one), 1_000):.2f} ms, "
        f"a DataFrame of one row {1e3 * median(partial(predict, rows[:1]), 200):.2f} ms, "
        f"a million rows {median(partial(predict, rows), rounds):.2f} s"
    )


def fit(folder: str) -> None:
    options = {"loss": "poisson", "exposure": "years", "errors": "classical"}
    descent.fit(quotes(100_000), FORMULA, spark=None, plots=False, **options).save(folder, True)


def score(folder: str) -> None:
    print(f"load: {1e3 * median(lambda: descent.load(folder), 1):.0f} ms")
    model = descent.load(folder)
    report("a prediction", model.predict, 3)
    report("with its interval", partial(model.predict, interval="confidence"), 3)
    print("PySpark was imported:", "pyspark" in sys.modules)


def in_batches(predict: Callable[[Any], object], rows: Any) -> object:
    """Predicts in batches, since a dense model matrix of a million rows would take 8 GB."""
    if len(rows) <= BATCH:
        return predict(rows)
    return [predict(rows[first : first + BATCH]) for first in range(0, len(rows), BATCH)]


def rival() -> None:
    import statsmodels.api as sm

    # The time of a prediction does not depend on the number of rows that were fitted.
    known = quotes(40_000)
    model = sm.GLM.from_formula(
        PATSY, known, family=sm.families.Poisson(), exposure=known["years"]
    ).fit()

    def predict(rows: Any) -> object:
        return model.predict(rows, exposure=rows["years"])

    def interval(rows: Any) -> object:
        return model.get_prediction(rows, exposure=rows["years"]).conf_int()

    report("a prediction", partial(in_batches, predict), 1)
    report("with its interval", partial(in_batches, interval), 1)


if __name__ == "__main__":
    stages: dict[str, Callable[..., None]] = {"fit": fit, "score": score, "statsmodels": rival}
    stages[sys.argv[1]](*sys.argv[2:])
