"""Runs PySpark's own doctests or unit tests of the three estimators under `descent.install()`.

The arguments are `doctests`, or `unit` and a folder with PySpark's `ml/tests`. The last line that
it prints is JSON: how many ran, how many fits were Descent's, and the failures by name.
"""

import doctest
import importlib
import inspect
import json
import pkgutil
import re
import sys
import tempfile
import unittest
from pathlib import Path

import pyspark.ml
from pyspark.ml import classification, regression, tuning
from pyspark.sql import SparkSession

import descent
from descent.ml import _training

ESTIMATOR = re.compile(r"\b(Generalized)?(Linear|Logistic)Regression\b")


def doctests():
    spark = SparkSession.builder.master("local[2]").getOrCreate()
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    failures = {}
    for module in classification, regression, tuning:
        with tempfile.TemporaryDirectory() as folder:
            names = vars(module) | {"spark": spark, "sc": spark.sparkContext, "temp_path": folder}
            for test in doctest.DocTestFinder().find(module, globs=names):
                report = []
                if ESTIMATOR.search(test.docstring) and runner.run(test, out=report.append).failed:
                    failures[test.name] = "".join(report)
    return runner.tries, failures


def cases(suite):
    for each in suite:
        yield from cases(each) if isinstance(each, unittest.TestSuite) else [each]


def unit(folder):
    pyspark.ml.__path__.append(str(Path(folder).parent))
    chosen = []
    for found in pkgutil.walk_packages([folder], "pyspark.ml.tests."):
        source = found.module_finder.find_spec(found.name).loader.get_source(found.name)
        if ".connect" in found.name or not ESTIMATOR.search(source):
            continue
        tests = unittest.defaultTestLoader.loadTestsFromModule(importlib.import_module(found.name))
        chosen += [test for test in cases(tests) if uses_an_estimator(test)]
    result = unittest.TextTestRunner().run(unittest.TestSuite(chosen))
    failures = {test.id().rsplit(".", 1)[1]: text for test, text in result.failures + result.errors}
    return result.testsRun - len(result.skipped), failures


def uses_an_estimator(test):
    """Looks in the test's method, and in the helpers of its class that it calls."""
    source = inspect.getsource(getattr(test, test.id().rsplit(".", 1)[1]))
    helpers = [getattr(type(test), name, None) for name in re.findall(r"self\.(\w+)\(", source)]
    sources = [source, *(inspect.getsource(each) for each in helpers if inspect.isfunction(each))]
    return any(map(ESTIMATOR.search, sources))


if __name__ == "__main__":
    descent.install()
    fits = []
    report_fit = _training.warn_of
    _training.warn_of = lambda header: (fits.append(header["status"]), report_fit(header))
    ran, failed = doctests() if sys.argv[1] == "doctests" else unit(sys.argv[2])
    print(json.dumps({"ran": ran, "fits": len(fits), "failures": failed}))
