"""Compiles kernels where the tests look for them: python -m tests.kernels engine|methods"""

import sys

import tests.conftest  # noqa: F401  # it names the cache, which must come before Numba is imported
from solver.methods.catalogue import CATALOGUE
from solver.planning import warm_up

if __name__ == "__main__":
    if sys.argv[1] == "engine":
        warm_up()
    else:
        for method in CATALOGUE.values():
            method.load_kernels()
