"""Groups and connected components. SciPy is imported late: small problems do without it."""

import numpy as np

from ambs.arrays import Ints


def distinct(*numbers: Ints) -> Ints:
    """The sorted union; several times faster than ``np.unique``."""
    ordered = np.sort(np.concatenate(numbers))
    is_first = np.ones(len(ordered), bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_first]


def groups(label: Ints, count: int) -> list[Ints]:
    """The positions of each label from 0 to `count`, ascending."""
    order = np.argsort(label, kind="stable")
    ends = np.cumsum(np.bincount(label, minlength=count)).tolist()
    return [order[begin:end] for begin, end in zip([0, *ends], ends, strict=False)]


def components(count: int, left: Ints, right: Ints) -> Ints:
    """Label `count` nodes by their connected component, given the two ends of each edge."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(left), bool), (left, right)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def linked(count: int, row: Ints, columns: Ints, rows: int) -> Ints:
    """Label `count` items, rows and then columns, by the components that some tuples make."""
    at, side = np.nonzero(columns)
    return components(count, row[at], rows + columns[at, side])


def breadth(count: int, row: Ints, columns: Ints, rows: int) -> int:
    """The bandwidth of the items that some tuples link: small if each links only neighbours."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    at, side = np.nonzero(columns)
    left, right = row[at], rows + columns[at, side]
    graph = coo_array((np.ones(len(left), bool), (left, right)), shape=(count, count))
    place = np.empty(count, np.int64)
    place[reverse_cuthill_mckee(graph.tocsr())] = np.arange(count)
    return int(np.abs(place[left] - place[right]).max(initial=0))
