"""`descent.solve` and `descent.minimize`. The judges are NumPy, SciPy and closed forms."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sparse
from numpy.testing import assert_allclose
from pyspark.mllib.linalg.distributed import CoordinateMatrix, IndexedRowMatrix, RowMatrix
from scipy.sparse.linalg import spsolve
from support import DATA

import descent


@pytest.mark.parametrize("seed", range(4))
def test_random_systems_in_any_layout_have_the_solution_of_numpy(spark, seed):
    random = np.random.default_rng(seed)
    columns = random.integers(1, 12)
    a = random.normal(size=(columns + 20 * (seed % 2), columns))
    a = a * (random.random(a.shape) < 0.6) + 4 * np.eye(*a.shape)
    b = random.normal(size=len(a))
    given = [np.asfortranarray(a), sparse.csc_array(a), sparse.coo_matrix(a), pd.DataFrame(a)][seed]

    solution = descent.solve(given, b[:, None] if seed == 1 else list(b))

    assert solution.converged
    assert_allclose(solution.x, np.linalg.lstsq(a, b, rcond=None)[0], atol=1e-8)
    assert solution.residual_norm == pytest.approx(np.linalg.norm(a @ solution.x - b), abs=1e-8)


def test_a_system_of_several_partitions_keeps_its_rows_in_order(spark):
    n = 300_000 if spark.version >= "4" else 100_000
    a = sparse.diags([-1.0, 3, -1], [-1, 0, 1], (n, n), format="csc")
    b = np.sin(np.arange(n))
    assert_allclose(descent.solve(a, b, quiet=True).x, spsolve(a, b), atol=1e-8)


def test_repeated_entries_are_summed_and_the_matrix_is_left_alone(classic):
    a = sparse.csr_matrix(([1, 1, 2, 3], [1, 0, 0, 1], [0, 3, 4]), (2, 2))
    assert_allclose(descent.solve(a, [5, 6]).x, [1, 2])
    assert list(a.indices) == [1, 0, 0, 1]


def test_the_distributed_matrices_of_mllib_are_solved(classic):
    a, b = np.array([[4.0, 1], [1, 3], [0, 2]]), np.array([1.0, 2, 3])
    parallelize = classic.sparkContext.parallelize
    indexed = IndexedRowMatrix(parallelize(list(enumerate(a.tolist()))[::-1], 2))
    entries = CoordinateMatrix(
        parallelize([(i, j, a[i, j].item()) for i, j in np.ndindex(3, 2)], 2)
    )
    for matrix in RowMatrix(parallelize(a.tolist(), 2)), indexed, entries, entries.toBlockMatrix():
        assert_allclose(descent.solve(matrix, b).x, np.linalg.lstsq(a, b, rcond=None)[0])


def test_files_are_solved_and_the_solution_is_saved(spark, tmp_path):
    a, b = (scipy.io.mmread(DATA / name) for name in ("heat.mtx", "heat-rhs.mtx"))
    solution = descent.solve(DATA / "heat.mtx", DATA / "heat-rhs.mtx")
    assert_allclose(solution.x, spsolve(a.tocsc(), b), rtol=1e-8)
    solution.save(tmp_path)
    assert list(descent.load(tmp_path).x) == list(solution.x) == list(solution.solution)


def test_one_fixed_step_from_a_start_is_the_textbook_step(classic):
    a, b, start = np.array([[2.0, 1], [1, 3]]), np.array([1.0, 0]), np.array([5.0, -2])
    with pytest.warns(descent.ConvergenceWarning):
        solution = descent.solve(a, b, start=start, step=0.1, max_iterations=1)
    assert_allclose(solution.x, start + 0.1 * (b - a @ start))


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        (np.eye(2), [1, 2, 3], "A is 2 x 2, and b has 3 entries"),
        ([[1, 0], [np.nan, 1]], [1, 2], r"A\[1, 0\] is nan"),
        (sparse.csr_array([[0, 0], [0, np.inf]]), [1, 2], r"A\[1, 1\] is inf"),
        (np.eye(2), [1, None], r"b\[1\] is nan"),
        (np.eye(2) * 1j, [1, 2], "A is complex"),
        (np.eye(2), np.eye(2), "b must be one vector"),
        (np.ma.masked_equal(np.eye(2), 0), [1, 2], "A has masked entries"),
        ([[1, 2], [3]], [1, 2], "A is not an array of numbers"),
    ],
)
def test_an_unusable_system_is_refused(classic, a, b, message):
    with pytest.raises(descent.InvalidInputError, match=message):
        descent.solve(a, b)


def test_exact_steps_zigzag_at_the_rate_of_the_theory(spark):
    valley = descent.minimize("x^2 + 20*y^2", start={"x": 20, "y": 1}, step="exact")
    assert valley.converged
    assert_allclose(valley.x, 0, atol=1e-7)
    assert_allclose(valley.history.objective[:5], 420 * (19 / 21) ** (2 * np.arange(5)), rtol=1e-6)


def test_a_sum_over_rows_is_minimised_within_bounds(spark):
    rows = pd.DataFrame({"u": [1.0, 2, 6]})
    found = descent.minimize(
        "(m - u)^2 + (k - u)^2", {"m": 0, "k": 0}, data=rows, bounds={"k": (None, 1)}
    )
    assert found.solution.to_dict() == pytest.approx({"m": 3, "k": 1})


def test_saving_a_failed_run_keeps_a_converged_one(spark, tmp_path):
    descent.minimize("(x - 3)^2", {"x": 0}, spark=spark).save(tmp_path)
    with pytest.warns(descent.ConvergenceWarning):
        failed = descent.minimize("(x - 5)^2", {"x": 0}, spark=spark, max_iterations=0)
    with pytest.warns(descent.DescentWarning, match="_failed"):
        failed.save(tmp_path, overwrite=True)

    assert descent.load(tmp_path, spark=spark).x == pytest.approx([3])
    assert (tmp_path / "_STALE").exists() and (tmp_path / "_failed/result.json").exists()
