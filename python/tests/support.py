"""Real processes for the tests."""

import os
import socket
import subprocess
import sys
import textwrap
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
DATA = CHECKOUT / "data"
WITH_PACKAGE = {"PYTHONPATH": str(CHECKOUT / "python/src")}
QUIET_SPARK = (
    "--conf spark.ui.enabled=false --conf spark.driver.host=127.0.0.1 "
    "--conf spark.ui.showConsoleProgress=false"
)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def connect_server_settings(port, isolated=True):
    return {
        "spark.sql.artifact.isolation.enabled": str(isolated).lower(),
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": str(port),
    }


def run(command, folder, code=0, **environment):
    """Runs a process that inherits nothing of this one's Spark, and checks its exit code."""
    inherited = {
        key: value
        for key, value in os.environ.items()
        if not key.startswith(("SPARK_", "PYSPARK_", "PYTHONPATH"))
    }
    own = {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "PYSPARK_PYTHON": sys.executable,
        "PYSPARK_SUBMIT_ARGS": f"{QUIET_SPARK} pyspark-shell",
        "XDG_CACHE_HOME": str(Path(folder, "cache")),
    }
    ended = subprocess.run(
        [str(word) for word in command],
        cwd=folder,
        env=inherited | own | environment,
        capture_output=True,
        text=True,
        timeout=1200,
    )
    assert ended.returncode == code, ended.stdout[-4000:] + ended.stderr[-4000:]
    return ended


def run_script(script, folder, python=sys.executable, **environment):
    return run([python, "-c", textwrap.dedent(script)], folder, **environment)
