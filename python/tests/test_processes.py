"""Ways to start that need a process of their own."""

import json
import re
import sys
from pathlib import Path

import pyspark
import pytest
import statsmodels.api as sm
from support import (
    CHECKOUT,
    DATA,
    QUIET_SPARK,
    WITH_PACKAGE,
    connect_server_settings,
    free_port,
    run,
    run_script,
)

import descent
from descent import _bundle

STACKLOSS = sm.datasets.stackloss.load_pandas()
INTERCEPT = sm.OLS(STACKLOSS.endog, sm.add_constant(STACKLOSS.exog)).fit().params["const"]
SEPARABLE = """
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.linalg import Vectors
points = [(Vectors.dense(x), float(x > 0)) for x in (-2, -1, 1, 2)]
rows = spark.createDataFrame(points, ["features", "label"])
"""


def test_the_examples_of_the_manual_run_where_there_is_no_spark(tmp_path):
    (tmp_path / "data").symlink_to(DATA)
    pages = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
    blocks = [
        each for page in pages for each in re.findall(r"(?s)```python\n(.*?)```", page.read_text())
    ]
    script = "\n".join(blocks)

    printed = run_script(
        script, tmp_path, PYSPARK_SUBMIT_ARGS="pyspark-shell", **WITH_PACKAGE
    ).stdout

    promised = re.findall(r"# prints (.*?)(?:\.\.\.)?\n", script)
    assert len(promised) > 5
    assert re.search(".*".join(map(re.escape, promised)), printed, re.S), printed


def test_a_spark_without_the_jar_says_what_to_do_and_takes_it_after_configure(tmp_path):
    script = f"""
import descent
from pyspark.sql import SparkSession
spark = SparkSession.builder.master("local[1]").getOrCreate()
try:
    descent.fit("{DATA}/stackloss.csv")
except RuntimeError as error:
    print(error)
descent.configure(SparkSession.builder).getOrCreate()
fit = descent.fit("{DATA}/stackloss.csv", label="STACKLOSS", placement="executors")
print(fit.coefficients.estimate.iloc[0])
"""
    message, intercept = run_script(script, tmp_path, **WITH_PACKAGE).stdout.splitlines()
    assert re.search(r"descent\.configure\(.*--jars .*descent.*\.jar", message)
    assert float(intercept) == pytest.approx(INTERCEPT)


def test_one_setting_makes_a_connect_client_without_the_package_fit_with_descent(server, tmp_path):
    script = f"""
from pyspark.sql import SparkSession
spark = SparkSession.builder.remote("{server}").getOrCreate()
spark.conf.set("spark.connect.ml.backend.classes", "dev.descent.ml.ConnectPlugin")
{SEPARABLE}
from pyspark.ml import Pipeline, PipelineModel
Pipeline(stages=[LogisticRegression(maxIter=77)]).save("{tmp_path}/pipeline")
pipeline = Pipeline.load("{tmp_path}/pipeline")
pipeline.fit(rows).save("{tmp_path}/model")
print(pipeline.getStages()[0].getMaxIter())
print([row.prediction for row in PipelineModel.load("{tmp_path}/model").transform(rows).collect()])
"""
    ended = run_script(script, tmp_path)
    assert ended.stdout == "77\n[0.0, 0.0, 1.0, 1.0]\n"
    if pyspark.__version__ >= "4.1":  # Spark 4.0 passes no warnings to the client.
        assert "ended as unbounded" in ended.stderr
    saved = [file.read_text() for file in tmp_path.glob("**/metadata/part-*")]
    assert len(saved) == 4 and not [text for text in saved if "descent" in text]


@pytest.mark.slow
@pytest.mark.parametrize("isolated", [False, True])
def test_a_connect_server_without_the_jar_says_so_and_takes_it_after_install(tmp_path, isolated):
    port = free_port()
    client = f"""
import descent
from pyspark.sql import SparkSession
spark = SparkSession.builder.remote("sc://127.0.0.1:{port}").getOrCreate()
try:
    descent.fit("{DATA}/stackloss.csv")
except RuntimeError as error:
    print(error)
descent.install()
{SEPARABLE}
print(LogisticRegression().fit(rows).status)
fit = descent.fit("{DATA}/stackloss.csv", label="STACKLOSS", placement="executors")
print(fit.coefficients.estimate.iloc[0])
print(fit.predict("{DATA}/stackloss.csv").count())
"""
    server = f"""
import subprocess, sys
from pyspark.sql import SparkSession
settings = {connect_server_settings(port, isolated)}
SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
subprocess.run([sys.executable, "-c", {client!r}], check=True)
"""
    message, status, intercept, rows = run_script(
        server, tmp_path, **WITH_PACKAGE
    ).stdout.splitlines()
    assert re.search(r"descent\.configure\(.*--jars", message)
    assert (status, float(intercept), rows) == ("unbounded", pytest.approx(INTERCEPT), "21")


@pytest.mark.slow
@pytest.mark.parametrize("has_package", [False, True])
def test_spark_submit_runs_a_job_on_executor_processes(tmp_path, has_package):
    (tmp_path / "job.py").write_text(f"""
import descent
from pyspark.sql import SparkSession
spark = {"descent.configure" if has_package else ""}(SparkSession.builder).getOrCreate()
rows = spark.read.csv("{DATA}/stackloss.csv", header=True, inferSchema=True).repartition(2)
fit = descent.fit(rows, label="STACKLOSS", placement="executors")
fit.predict(rows).write.parquet("{tmp_path}/predicted")
print("intercept", fit.coefficients.estimate.iloc[0])
""")
    home, scala = Path(pyspark.__file__).parent, _bundle.scala_version()
    # The executors of local-cluster work inside SPARK_HOME.
    for name in "bin", "jars", "python":
        (tmp_path / name).symlink_to(home / name)
    (tmp_path / "RELEASE").touch()
    (tmp_path / "descent.jar").symlink_to(_bundle.jar(scala))
    lines = re.findall("(?m)^spark-submit (.*?) *#", (CHECKOUT / "docs/python.md").read_text())
    (line,) = (line for line in lines if ("--jars" not in line) == has_package)
    arguments = f"--master local-cluster[2,1,1024] {QUIET_SPARK} {line}".split()
    environment = {"SPARK_HOME": str(tmp_path), "SPARK_SCALA_VERSION": scala}
    ended = run(
        [home / "bin/spark-submit", *arguments],
        tmp_path,
        **environment | (WITH_PACKAGE if has_package else {}),
    )
    assert float(re.search("intercept (.*)", ended.stdout)[1]) == pytest.approx(INTERCEPT)
    assert (tmp_path / "predicted/_SUCCESS").exists()


def test_the_command_runs_the_jar_and_keeps_its_exit_codes(tmp_path):
    command = [sys.executable, "-m", "descent"]
    (tmp_path / "cache").touch()  # A cache that cannot be made only slows the start.
    fit = ["--master=local[1]", "fit", "--data", DATA / "stackloss.csv", "--label", "STACKLOSS"]
    result = json.loads(run([*command, *fit, "--json"], tmp_path, **WITH_PACKAGE).stdout)
    assert result["coefficients"][0]["estimate"] == pytest.approx(INTERCEPT)
    assert "--loss" in run([*command, "fit", "--los"], tmp_path, code=2, **WITH_PACKAGE).stderr
    assert (
        "no --master" in run([*command, "--master", "x"], tmp_path, code=2, **WITH_PACKAGE).stderr
    )
    ended = run([*command, "fit"], tmp_path, code=1, JAVA_HOME=str(tmp_path), **WITH_PACKAGE)
    assert "needs Java 17" in ended.stderr
    assert descent.__version__ in run([*command, "--version"], tmp_path, **WITH_PACKAGE).stdout


@pytest.mark.slow
def test_a_notebook_shows_progress_and_then_the_report(tmp_path, monkeypatch):
    from jupyter_client.manager import start_new_kernel

    monkeypatch.setenv("PYTHONPATH", WITH_PACKAGE["PYTHONPATH"])
    kernel, client = start_new_kernel(cwd=tmp_path)
    messages = []
    try:
        for options in "step=1e-12, max_iterations=10**15, time_limit=4", "":
            cell = (
                f"import descent\ndescent.fit('{DATA}/stackloss.csv', label='STACKLOSS', {options})"
            )
            client.execute_interactive(cell, timeout=300, output_hook=messages.append)
    finally:
        client.stop_channels()
        kernel.shutdown_kernel()
    streams = "".join(each["content"].get("text", "") for each in messages)
    pages = [each["content"]["data"]["text/html"] for each in messages if "data" in each["content"]]
    assert "\rIteration " in streams and "ConvergenceWarning" in streams
    assert len(pages) == 2 and "Residuals" in pages[1]
