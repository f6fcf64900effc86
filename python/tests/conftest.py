"""One JVM serves all tests: as a classic session, and as a Spark Connect server on loopback."""

import os
import sys

import numpy as np
import pandas as pd
import pyspark
import pytest
from pyspark.sql import SparkSession
from support import CHECKOUT, connect_server_settings, free_port

import descent

os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
os.environ.pop("SPARK_HOME", None)
HAS_CONNECT = pyspark.__version__ >= "4"


@pytest.fixture(scope="session")
def classic(tmp_path_factory):
    log = CHECKOUT / "conf/log4j2.properties"
    settings = {
        "spark.master": "local[2]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.memory": "2g",
        "spark.driver.extraJavaOptions": f"-Dlog4j2.configurationFile={log}",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    } | (connect_server_settings(free_port()) if HAS_CONNECT else {})
    session = descent.configure(SparkSession.Builder().config(map=settings)).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(scope="session")
def server(classic):
    if not HAS_CONNECT:
        pytest.skip("Spark 3.5 has no ML over Connect")
    return f"sc://127.0.0.1:{classic.conf.get('spark.connect.grpc.binding.port')}"


@pytest.fixture(scope="session")
def remote(server):
    from pyspark.sql.connect.session import SparkSession as RemoteSession

    session = RemoteSession.builder.remote(server).create()
    yield session
    # At exit, an open client would try for ten minutes to reach the server that has stopped.
    session.stop()


@pytest.fixture(params=["classic", "remote"])
def spark(request, monkeypatch):
    session = request.getfixturevalue(request.param)
    if request.param == "remote":
        monkeypatch.setenv("SPARK_CONNECT_MODE_ENABLED", "1")
    return session


@pytest.fixture(scope="session")
def policies():
    random = np.random.default_rng(7)
    rows = pd.DataFrame(
        {
            "age": random.uniform(18, 80, 600),
            "body": random.choice(["COUPE", "SEDAN", "VAN"], 600),
            "years": random.uniform(0.2, 3, 600),
        }
    )
    rate = np.exp(0.5 - 0.01 * rows.age + 0.4 * (rows.body == "VAN"))
    return rows.assign(claims=random.poisson(rate * rows.years))
