"""Connected components."""

from collections.abc import Sequence

import numpy as np

from solver.model.graph import Ints


def component_labels(size: int, links: Sequence[tuple[int, int]] | Ints) -> Ints:
    """Labels the connected components of a graph with `size` vertices and these edges, from 0 in vertex order."""
    from scipy.sparse import coo_array  # slow to import, and tables do without it
    from scipy.sparse.csgraph import connected_components

    ends = np.asarray(links, np.int64).reshape(-1, 2).T
    joined = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size))
    return np.asarray(connected_components(joined, directed=False)[1], np.int64)
