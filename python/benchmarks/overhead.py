"""Times the same fits through the Java API and through this package, in one warm JVM.

    python python/benchmarks/overhead.py

Python's time includes fetching the coefficients as a table of pandas.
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


def race(spark: SparkSession, rows: DataFrame, options: dict[str, str]) -> tuple[float, float]:
    """Returns the median times from Java and from Python, which take turns after a warm-up."""
    jvm: Any = spark._jvm
    java = jvm.dev.descent.Descent.create()
    for option, value in options.items():
        java = getattr(java, "with")(option, value)
    keywords: dict[str, Any] = options | {"quiet": True}
    times = [
        (
            seconds(lambda: java.fit(rows._jdf).coefficients()),
            seconds(lambda: descent.fit(rows, **keywords).coefficients),
        )
        for _ in range(2 + ROUNDS)
    ][2:]
    return statistics.median(each[0] for each in times), statistics.median(
        each[1] for each in times
    )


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
            java, python = race(spark, spark.read.parquet(folder), options)
            print(f"{name}: {java:.2f} s from Java, {python:.2f} s from Python")


if __name__ == "__main__":
    main()
