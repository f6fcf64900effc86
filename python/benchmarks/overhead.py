"""Times the same fits through the Java API and through this package, in one warm JVM.

    python python/benchmarks/overhead.py

Python fetches its tables when they are first used, so the time for the coefficients stands apart.
"""

import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from typing import Any

from pyspark.sql import DataFrame, SparkSession

import descent

ROUNDS = 9
NUMBERS = [f"randn({j}) AS x{j}" for j in range(20)]
TABLES = {
    "small": (1_000, "squared", [*NUMBERS, "rand(99) AS y"]),
    "tall": (4_000_000, "poisson", [*NUMBERS, "int(3 * rand(99)) AS y"]),
    "wide": (
        2_000_000,
        "logistic",
        [*(f"concat('v', int(50000 * rand({j}))) AS c{j}" for j in range(3)), "rand(9) < 0.3 AS y"],
    ),
}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(spark: SparkSession, rows: DataFrame, options: dict[str, str]) -> list[float]:
    """Returns the median times of Java's fit, Python's fit and Python's table, after a warm-up."""
    jvm: Any = spark._jvm
    java = jvm.dev.descent.Descent.create()
    for option, value in options.items():
        java = getattr(java, "with")(option, value)
    keywords: dict[str, Any] = options | {"quiet": True}
    fits = []
    times = [
        (
            seconds(lambda: java.fit(rows._jdf)),
            seconds(lambda: fits.append(descent.fit(rows, **keywords))),
            seconds(lambda: fits.pop().coefficients),
        )
        for _ in range(2 + ROUNDS)
    ]
    return [statistics.median(each) for each in zip(*times[2:], strict=True)]


def main() -> None:
    warnings.simplefilter("ignore", descent.DescentWarning)
    settings = {
        "spark.driver.memory": "8g",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.driver.host": "127.0.0.1",
    }
    spark = descent.configure(
        SparkSession.Builder().master("local[2]").config(map=dict(settings))
    ).getOrCreate()
    for name, (count, loss, columns) in TABLES.items():
        with tempfile.TemporaryDirectory() as folder:
            spark.range(count).selectExpr(*columns).write.mode("overwrite").parquet(folder)
            options = {"label": "y", "loss": loss} | ({"l2": "1e-5"} if name == "wide" else {})
            java, python, table = race(spark, spark.read.parquet(folder), options)
            print(f"{name}: Java {java:.2f} s, Python {python:.2f} s, its table {table:.2f} s")


if __name__ == "__main__":
    main()
