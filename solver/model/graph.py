"""A road network as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes and roads by index. A two-way road stands once."""

    node_ids: list[str]
    lon: Floats  # NaN where a node has no coordinates
    lat: Floats
    tail: Ints
    head: Ints
    km: Floats
    hours: Floats
    oneway: Flags
    banned_turns: Ints  # rows of three nodes

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node: index for index, node in enumerate(self.node_ids)}
