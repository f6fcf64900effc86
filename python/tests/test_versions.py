"""A Spark that Descent has no jar for is refused by name."""

from unittest.mock import MagicMock

import pytest

from descent import _bundle
from descent._py4j import Py4jBackend

UNSUPPORTED = [("3.5.5", "2.13.8"), ("3.4.1", "2.12.17"), ("5.0.0", "2.13.18")]


@pytest.mark.parametrize(("version", "scala"), UNSUPPORTED)
def test_a_running_spark_gets_no_jar_of_another(version, scala):
    spark = MagicMock(version=version)
    spark._jvm.scala.util.Properties.versionNumberString.return_value = scala
    with pytest.raises(RuntimeError, match=f"This is Spark {version} with Scala {scala[:4]}"):
        Py4jBackend(spark, may_add_jar=True)


def test_a_spark_home_is_judged_by_its_core_jar(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARK_HOME", str(tmp_path))
    (tmp_path / "jars").mkdir()
    core = tmp_path / "jars/spark-core_2.12-3.5.5.jar"
    core.touch()
    assert _bundle.scala_version() == "2.12"
    core.rename(core.with_name("spark-core_2.13-3.5.5.jar"))
    with pytest.raises(RuntimeError, match=r"This is Spark 3\.5 with Scala 2\.13"):
        _bundle.scala_version()
