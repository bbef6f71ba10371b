"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.engine.compiled import inline

Rng = NDArray[np.uint64]  # one word of state
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def new_rng(*seeds: int) -> Rng:
    return np.random.SeedSequence([seed % 2**64 for seed in seeds]).generate_state(1, np.uint64).astype(np.uint64)


@inline
def scramble(word: Any) -> Any:
    """The SplitMix64 finaliser."""
    word = np.uint64(word)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def fraction_of(word: Any) -> float:
    """A number in [0, 1) that depends only on `word`."""
    return float(np.int64(scramble(word) >> np.uint64(11))) * 2.0**-53


@inline
def uniform(rng: Rng) -> float:
    rng[0] += _GOLDEN
    return fraction_of(rng[0])


@inline
def randrange(rng: Rng, count: int) -> int:
    return int(uniform(rng) * count)


@inline
def log_uniform(rng: Rng, most: int) -> int:
    """From 1 to `most`; each doubling is about as likely as the last."""
    return int(np.exp(uniform(rng) * np.log(most + 1.0)))
