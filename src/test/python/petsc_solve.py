"""Times one of PETSc's Krylov methods on the system that the benchmark has written.

Arguments: the file, a method and a preconditioner. Prints the seconds of set-up and solve, the
iterations and the true relative residual. The file holds big-endian doubles: the size n, n + 1 row
starts, the columns, the values and b.
"""

import glob
import os
import sys
import time

os.environ.setdefault("PETSC_DIR", max(glob.glob("/usr/lib/petscdir/*/*-real")))
sys.path.append(os.environ["PETSC_DIR"] + "/lib/python3/dist-packages")

import numpy
from petsc4py import PETSc


def read(path: str) -> tuple[PETSc.Mat, PETSc.Vec]:
    numbers = numpy.fromfile(path, ">f8").astype(float)
    size = int(numbers[0])
    entries = int(numbers[size + 1])
    starts, columns, values, b = numpy.split(
        numbers[1:], numpy.cumsum([size + 1, entries, entries])
    )
    csr = (starts.astype(PETSc.IntType), columns.astype(PETSc.IntType), values)
    matrix = PETSc.Mat().createAIJ((size, size), csr=csr)
    return matrix, PETSc.Vec().createWithArray(b)


def main(path: str, method: str, preconditioner: str) -> None:
    matrix, b = read(path)
    if method == "cg":
        matrix.setOption(PETSc.Mat.Option.SPD, True)
    x = b.duplicate()
    solver = PETSc.KSP().create()
    solver.setOperators(matrix)
    solver.setType(method)
    solver.getPC().setType(preconditioner)
    solver.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
    solver.setTolerances(rtol=1e-8, max_it=100_000)
    start = time.perf_counter()
    solver.solve(b, x)
    seconds = time.perf_counter() - start
    print(seconds, solver.getIterationNumber(), (matrix * x - b).norm() / b.norm())


main(*sys.argv[1:])
