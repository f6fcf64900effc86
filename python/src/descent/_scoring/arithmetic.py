"""The operations of an expression on arrays. A truth value is 1 or 0, and NaN is missing."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from descent._scoring.columns import Array

Operation = Callable[[Array, Array], Any]


def _unary(function: Callable[[Array], Any]) -> Operation:
    return lambda a, _: function(a)


def _test(function: Operation) -> Operation:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, function(a, b))


def _power(a: Array, b: Array) -> Any:
    # C has 1 for 1 to a missing power, and Java has NaN.
    return np.where(np.isfinite(b) | (np.abs(a) != 1), np.power(a, b), np.nan)


def _modulo(a: Array, b: Array) -> Any:
    remainder = np.fmod(a, b)
    return np.where(remainder * b < 0, remainder + b, remainder)


def _round(value: Array, scale: Array) -> Any:
    """The nearer of the two candidates wins as a double, and a tie goes to the even one."""
    size = np.abs(value)
    below = np.floor(size * scale)
    down, up = below / scale, np.ceil(size * scale) / scale
    rounds_down = (size - down < up - size) | ((size - down == up - size) & (below % 2 == 0))
    return np.copysign(np.where(rounds_down, down, up), value)


_FUNCTIONS = "exp log log10 log2 sqrt sin cos tan sinh cosh tanh abs floor trunc sign"

OPERATIONS: dict[str, Operation] = {
    **{name.upper(): _unary(getattr(np, name)) for name in _FUNCTIONS.split()},
    "ADD": np.add,
    "SUBTRACT": np.subtract,
    "MULTIPLY": np.multiply,
    "DIVIDE": np.divide,
    "POWER": _power,
    "NEGATE": _unary(np.negative),
    "ASIN": _unary(np.arcsin),
    "ACOS": _unary(np.arccos),
    "ATAN": _unary(np.arctan),
    "CEILING": _unary(np.ceil),
    "EQUAL": _test(np.equal),
    "UNEQUAL": _test(np.not_equal),
    "LESS": _test(np.less),
    "AT_MOST": _test(np.less_equal),
    "GREATER": _test(np.greater),
    "AT_LEAST": _test(np.greater_equal),
    # False and anything is false, and true or anything is true.
    "AND": lambda a, b: np.where((a == 0) | (b == 0), 0.0, np.abs(np.sign(a) * np.sign(b))),
    "OR": lambda a, b: np.where((np.abs(a) > 0) | (np.abs(b) > 0), 1.0, np.abs(a + b)),
    "IS_NA": lambda a, _: np.isnan(a) + 0.0,
    "MODULO": _modulo,
    "QUOTIENT": lambda a, b: np.rint((a - _modulo(a, b)) / b),
    "PMIN": np.minimum,
    "PMAX": np.maximum,
    "ROUND": _round,
}

_erfc = np.vectorize(math.erfc, [float])

#: The mean that each link gives to a linear predictor.
MEANS: dict[str, Callable[[Array], Any]] = {
    "identity": lambda z: z,
    "log": np.exp,
    "inverse": lambda z: 1 / z,
    "sqrt": np.square,
    "logit": lambda z: 1 / (1 + np.exp(-z)),
    "probit": lambda z: _erfc(-z / math.sqrt(2)) / 2,
    "cloglog": lambda z: -np.expm1(-np.exp(z)),
}

#: The derivative of the mean, for the links that least squares can have.
DERIVATIVES: dict[str, Callable[[Array], Any]] = {
    "identity": np.ones_like,
    "log": np.exp,
    "inverse": lambda z: -1 / (z * z),
    "sqrt": lambda z: 2 * z,
    "logit": lambda z: MEANS["logit"](z) * MEANS["logit"](-z),
    "probit": lambda z: np.exp(-z * z / 2) / math.sqrt(2 * math.pi),
    "cloglog": lambda z: np.exp(z - np.exp(z)),
}
