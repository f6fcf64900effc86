"""Prepares `Ax = b` for the JVM, from NumPy, SciPy or MLlib's distributed matrices."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from descent import _pandas
from descent._errors import InvalidInputError
from descent._rows import Call


def encoded(values: Any, name: str) -> str:
    """Returns a vector as big-endian doubles in Base64."""
    return base64.b64encode(_vector(values, name).astype(">f8").tobytes()).decode()


@contextmanager
def with_equations(call: Call, a: Any, b: Any) -> Iterator[Call]:
    """Adds a matrix and a right-hand side to a call."""
    if hasattr(a, "_java_matrix_wrapper"):
        matrix = a._java_matrix_wrapper._java_model
        yield Call(call.backend, call.request | {"rhs": encoded(b, "b")}, {"matrix": matrix})
        return
    shape, rows = _sparse(a) if hasattr(a, "tocsr") else _dense(a)
    rhs = _vector(b, "b")
    if shape[0] != len(rhs) or 0 in shape:
        raise InvalidInputError(f"A is {shape[0]} x {shape[1]}, and b has {len(rhs)} entries.")
    with _pandas.in_spark(call.backend, pa.table({"b": rhs, **rows})) as frame:
        yield Call(call.backend, call.request | {"width": shape[1]}, {"frame": frame})


def _dense(a: Any) -> tuple[tuple[int, ...], dict[str, pa.Array]]:
    values = _real(a, "A")
    if values.ndim != 2:
        raise InvalidInputError(f"A must have two dimensions, and its shape is {values.shape}.")
    for i, j in np.argwhere(~np.isfinite(values))[:1]:
        raise InvalidInputError(f"A[{i}, {j}] is {values[i, j]}, which is not finite.")
    starts = np.arange(len(values) + 1) * values.shape[1]
    return values.shape, {
        "values": pa.LargeListArray.from_arrays(starts, values.ravel()),
        "indices": pa.nulls(len(values), pa.large_list(pa.int32())),
    }


def _sparse(a: Any) -> tuple[tuple[int, ...], dict[str, pa.Array]]:
    csr = a.tocsr()
    if not csr.has_canonical_format:
        csr = csr.copy()
        csr.sum_duplicates()
    values, starts = _real(csr.data, "A"), csr.indptr.astype(np.int64)
    for k in np.flatnonzero(~np.isfinite(values))[:1]:
        i = np.searchsorted(starts, k, side="right") - 1
        raise InvalidInputError(f"A[{i}, {csr.indices[k]}] is {values[k]}, which is not finite.")
    return csr.shape, {
        "values": pa.LargeListArray.from_arrays(starts, values),
        "indices": pa.LargeListArray.from_arrays(starts, csr.indices.astype(np.int32)),
    }


def _vector(given: Any, name: str) -> NDArray[np.float64]:
    values = _real(given, name)
    if values.ndim != 1 and values.shape[1:] != (1,):
        raise InvalidInputError(f"{name} must be one vector, and its shape is {values.shape}.")
    values = values.ravel()
    for i in np.flatnonzero(~np.isfinite(values))[:1]:
        raise InvalidInputError(f"{name}[{i}] is {values[i]}, which is not finite.")
    return values


def _real(given: Any, name: str) -> NDArray[np.float64]:
    for method in ("toArray", "toarray"):  # MLlib's local vectors and matrices, and SciPy's.
        if hasattr(given, method):
            given = getattr(given, method)()
    if np.ma.is_masked(given):
        raise InvalidInputError(
            f"{name} has masked entries. Fill them in, or leave out their rows."
        )
    try:
        if not np.iscomplexobj(given):
            return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InvalidInputError(f"{name} is not an array of numbers: {error}") from None
    raise InvalidInputError(f"{name} is complex, and Descent solves only real systems.")
