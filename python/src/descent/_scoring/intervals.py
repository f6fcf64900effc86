"""Wald's intervals for predictions, as `Intervals` computes them on the JVM's side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from descent._scoring.arithmetic import DERIVATIVES, MEANS
from descent._scoring.columns import Array

#: A variance below this share of what perfectly correlated coefficients would give is rounding.
_ROUNDING = 1e-10
#: The sums of a root's rows are formed so many numbers at a time, to stay in the CPU's cache.
_SUMS = 1 << 16


class Covariance:
    """Gives the covariances of a row's linear predictors."""

    def __init__(self, matrix: Array, width: int) -> None:
        self._width = width
        # The last row and column are for an entry without a coefficient.
        padded = np.pad(matrix, (0, 1))
        self._deviations = np.sqrt(padded.diagonal())
        self._matrix = np.nan_to_num(padded)
        self.has_gaps = bool(np.isnan(self._deviations).any())

    def of(self, indices: Array, values: Array, predictors: int) -> Array:
        """Takes a row for each entry of the gradient, and returns a matrix for each column."""
        shifted = [np.where(indices < 0, -1, indices + k * self._width) for k in range(predictors)]
        result = np.zeros((predictors, predictors, values.shape[1]))
        for k, left in enumerate(shifted):
            result[k, k] = self._variance(left, values)
            for m, right in enumerate(shifted[:k]):
                for index, value in zip(left, values, strict=True):
                    result[k, m] += value * (self._matrix[index, right] * values).sum(0)
                result[m, k] = result[k, m]
        return result

    def _variance(self, indices: Array, values: Array) -> Array:
        """Adds in the JVM's order, since the terms of a column far from zero nearly cancel."""
        before = np.zeros_like(values)
        for i in range(len(values) - 1):
            before[i + 1 :] += self._matrix[indices[i], indices[i + 1 :]] * values[i]
        variance = (values * (2 * before + self._matrix[indices, indices] * values)).cumsum(0)[-1]
        bound = np.where(values == 0, 0, np.abs(values) * self._deviations[indices]).sum(0)
        return np.where(variance >= _ROUNDING * bound**2, variance, np.nan)


class CovarianceRoot:
    """Gives the same from `L` with `LL'` equal to the matrix, which columns far from zero need."""

    def __init__(self, root: Array, width: int) -> None:
        self._width = width
        # The last row is for an entry without a coefficient.
        padded = np.pad(root, ((0, 1), (0, 0)))
        self._gaps = np.isnan(padded[:, 0])
        self._root = np.nan_to_num(padded)
        self.has_gaps = bool(self._gaps.any())

    def of(self, indices: Array, values: Array, predictors: int) -> Array:
        """Takes and returns what `Covariance.of` does, and adds in the JVM's order."""
        shifted = np.array(
            [np.where(indices < 0, -1, indices + k * self._width) for k in range(predictors)]
        )
        values = np.where(self._gaps[shifted] & (values != 0), np.nan, values)
        result = np.empty((predictors, predictors, values.shape[2]))
        size = max(1, _SUMS // (predictors * self._root.shape[1]))
        for first in range(0, values.shape[2], size):
            rows = slice(first, first + size)
            sums = values[:, 0, rows, None] * self._root[shifted[:, 0, rows]]
            for entry in range(1, len(indices)):
                sums += values[:, entry, rows, None] * self._root[shifted[:, entry, rows]]
            result[:, :, rows] = np.einsum("kij,mij->kmi", sums, sums)
        return result


@dataclass
class Intervals:
    """Maps the covariances of the predictors to the low and the high end for each mean."""

    link: str
    #: The half-width, in standard errors.
    critical: float

    def of_mean(self, z: Array, variance: Array) -> list[Array]:
        mean, margin = MEANS[self.link], self.critical * np.sqrt(variance)
        if self.link not in ("inverse", "sqrt"):
            return [mean(z - margin), mean(z + margin)]
        # These links are monotone on each side of zero, so the interval stops there.
        near = mean(np.copysign(np.maximum(0, np.abs(z) - margin), z))
        far = mean(z + np.copysign(margin, z))
        return [np.minimum(near, far), np.maximum(near, far)]

    def of_label(self, z: Array, variance: Array, noise: Array | float) -> list[Array]:
        margin = self.critical * np.sqrt(DERIVATIVES[self.link](z) ** 2 * variance + noise)
        return [MEANS[self.link](z) - margin, MEANS[self.link](z) + margin]

    def of_classes(self, probabilities: Sequence[Array], covariance: Array) -> list[Array]:
        """Takes the interval of each probability on the scale of its log-odds."""
        ends = []
        for c, probability in enumerate(probabilities):
            others = np.delete(probabilities, c, 0).sum(0)
            gradient = np.where(others == 0, 0, -np.array(probabilities) / others)
            gradient[c] = 1
            gradient = gradient[len(gradient) - len(covariance) :]
            variance = np.einsum("ki,kmi,mi->i", gradient, covariance, gradient)
            ends += Intervals("logit", self.critical).of_mean(
                np.log(probability) - np.log(others), variance
            )
        return ends


@lru_cache
def critical_value(freedom: float, level: float) -> float:
    """Returns the half-width of a central interval of Student's t, which NumPy does not have."""
    if math.isinf(freedom):
        return NormalDist().inv_cdf(0.5 + level / 2)
    # The angle whose tangent is t / sqrt(freedom) has the density of a power of its cosine.
    if freedom < 200:
        scale = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2))
    else:
        scale = math.sqrt(freedom / 2) * math.exp(
            -1 / (4 * freedom) + 1 / (24 * freedom**3) - 1 / (20 * freedom**5)
        )

    def density(angle: Array) -> Array:
        power = np.exp((freedom - 1) / 2 * np.log1p(-(np.sin(angle) ** 2)))
        return np.asarray(2 * scale / math.sqrt(math.pi) * power)

    points, weights = np.polynomial.legendre.leggauss(64)
    angle = 0.0
    # The integral is concave, so Newton's steps rise to the answer.
    for _ in range(100):
        covered = angle / 2 * float(weights @ density(angle / 2 * (points + 1)))
        angle += (level - covered) / float(density(np.array(angle)))
    return math.sqrt(freedom) * math.tan(angle)
