"""The last commit installs with pip into a new environment, which runs without the checkout."""

import json
import shutil
import sys
import zipfile

import pytest
from support import CHECKOUT, DATA, run, run_script
from test_processes import INTERCEPT

pytestmark = pytest.mark.slow

# The dependencies come from the environment of the tests, so that nothing is downloaded.
OFFLINE = ["--no-index", "--no-build-isolation"]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_fits_from_python_and_from_the_command(tmp_path, source):
    run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "env"], tmp_path)
    python = tmp_path / "env/bin/python"
    package = f"git+{CHECKOUT.as_uri()}#subdirectory=python"
    if source == "wheel":
        run([python, "-m", "pip", "wheel", *OFFLINE, "--no-deps", package], tmp_path)
        (package,) = tmp_path.glob("descent_spark-*-py3-none-any.whl")
        names = set(zipfile.ZipFile(package).namelist())
        assert {"descent/py.typed", *(f"descent/bundle/descent_2.1{k}.jar" for k in "23")} <= names
    run([python, "-m", "pip", "install", *OFFLINE, package], tmp_path)
    shutil.copy(DATA / "stackloss.csv", tmp_path)

    script = """
        import descent, pandas
        fit = descent.fit(pandas.read_csv("stackloss.csv"), "STACKLOSS ~ .")
        print(fit.coefficients.estimate.iloc[0])
    """
    assert float(run_script(script, tmp_path, python).stdout) == pytest.approx(INTERCEPT)

    # Nothing is on the PATH but Java: no Maven, and no Bash.
    (tmp_path / "path").mkdir()
    (tmp_path / "path/java").symlink_to(shutil.which("java"))
    fit = [tmp_path / "env/bin/descent", "fit", "--data", "stackloss.csv", "--label", "STACKLOSS"]
    result = json.loads(run([*fit, "--json"], tmp_path, PATH=str(tmp_path / "path")).stdout)
    assert result["coefficients"][0]["estimate"] == pytest.approx(INTERCEPT)
    assert [file.stat().st_size > 0 for file in tmp_path.glob("cache/descent/*")] == [True]
