"""The pieces of a network: sets of vertices that all reach each other."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray


def pieces(
    n: int, source: NDArray[np.integer], target: NDArray[np.integer], oneway: NDArray[np.bool_] | None = None
) -> NDArray[np.int32]:
    """For each vertex, the number of its piece."""
    from scipy.sparse import coo_array, csgraph

    if oneway is not None:
        source, target = np.append(source, target[~oneway]), np.append(target, source[~oneway])
    graph = coo_array((np.ones(len(source), bool), (source, target)), (n, n))
    return csgraph.connected_components(graph, directed=oneway is not None, connection="strong")[1]
