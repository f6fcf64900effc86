"""Progress, and Ctrl-C."""

import io
import os
import signal
import sys
import time

import pytest

import descent

ENDLESS = {"label": "y", "step": 1e-12, "max_iterations": 10**15, "time_limit": 120}


class Terminal(io.StringIO):
    """Standard error of a user who presses Ctrl-C once the iterations show."""

    def isatty(self):
        return True

    def write(self, text):
        if "Iteration" in text and "Iteration" not in self.getvalue():
            os.kill(os.getpid(), signal.SIGINT)
        return super().write(text)


@pytest.mark.parametrize("placement", ["driver", "executors"])
def test_ctrl_c_stops_the_work_and_frees_the_cache(spark, classic, placement, monkeypatch):
    cached = classic.sparkContext._jsc.getPersistentRDDs
    before = set(cached())
    rows = spark.range(100).selectExpr("sin(id) AS x", "cos(id) AS y")
    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    # A notebook has this handler. PySpark's own would also cancel every job.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            descent.fit(rows, placement=placement, **ENDLESS)
    finally:
        signal.signal(signal.SIGINT, previous)

    assert "Plan: " in terminal.getvalue() and "\rIteration " in terminal.getvalue()
    tracker = classic.sparkContext.statusTracker()
    patience = time.monotonic() + 60  # Less than the run would last.
    while set(cached()) != before or tracker.getActiveJobsIds():
        assert time.monotonic() < patience
        time.sleep(0.05)
    assert descent.fit(rows, label="y").converged


def test_a_quiet_run_prints_nothing(classic, capsys):
    rows = classic.range(100).selectExpr("sin(id) AS x", "cos(id) AS y")
    with pytest.warns(descent.ConvergenceWarning, match="time_limit"):
        descent.fit(rows, **ENDLESS | {"time_limit": 2.5, "quiet": True})
    assert capsys.readouterr() == ("", "")
