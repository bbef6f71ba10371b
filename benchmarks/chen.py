"""Races `insertion-ants` against `auto` on Chen's own kind of network: complete, with random travel times.

python -m benchmarks.chen [--small]

The sizes are those of the paper's problems 4, 10 and 13. It searches for under three minutes on two cores.
"""

import argparse
from functools import partial

from benchmarks.generate import complete_network
from benchmarks.methods import FULL, SMALL, Shape, against_auto, race
from benchmarks.tables import print_table
from solver.planning import warm_up

RIVAL = "insertion-ants"
SHAPES = {
    str(sites): Shape("Chen: complete network", partial(complete_network, sites), (RIVAL,)) for sites in (20, 40, 70)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="one seed and short runs, to see that it works")
    size = SMALL if parser.parse_args().small else FULL
    scenarios = {name: [shape.draw(seed=seed) for seed in range(size.seeds)] for name, shape in SHAPES.items()}
    for method in ("auto", RIVAL):
        warm_up(method)
    print_table(against_auto(SHAPES, scenarios, race(SHAPES, scenarios, size), size))


if __name__ == "__main__":
    main()
