"""The Tanner graph as the search for sets sees it, with the tables behind its bound."""

from typing import NamedTuple

import numpy as np

from lowfloor.model.code import Code

from ..arrays import Ints


class Graph(NamedTuple):
    """The Tanner graph in compressed rows, with what the bound needs.

    `rank` orders the variables by block column, highest degree first, and is -1 for those that no
    set may hold. `stray[v, r]` is the least number of v's checks that r other variables miss.
    `least_shared` is the number of missatisfied checks that every member needs.
    """

    check_starts: Ints
    check_variables: Ints
    variable_starts: Ints
    variable_checks: Ints
    rank: Ints
    stray: Ints
    least_shared: int


def search_graph(code: Code, max_a: int, leaves: bool) -> Graph:
    """Prepare a code for `explore`."""
    rows = code.matrix.astype(np.int32)
    columns = rows.T.tocsr()
    firsts = columns[:: code.z]
    degrees = np.diff(firsts.indptr)
    least_shared = 1 if leaves else 2

    # Sets with a variable of high degree are few; with those done, the graph that is left is thin.
    rank = np.argsort(np.argsort(-degrees, kind="stable"))
    known = np.bincount(code.shortened // code.z, minlength=code.columns) == code.z
    rank[known | (degrees < least_shared)] = -1

    overlaps = firsts @ rows
    stray = np.empty((code.columns, max_a), dtype=np.int32)
    for column, shared in enumerate(np.split(overlaps.data, overlaps.indptr[1:-1])):
        # The largest overlap is the variable's own.
        largest = np.r_[0, np.sort(shared)[-2::-1], np.zeros(max_a, dtype=int)][:max_a]
        stray[column] = np.maximum(degrees[column] - largest.cumsum(), 0)

    arrays = [rows.indptr, rows.indices, columns.indptr, columns.indices]
    arrays += [rank.repeat(code.z), stray.repeat(code.z, axis=0)]
    starts, variables, variable_starts, checks, ranks, strays = (
        np.ascontiguousarray(array, dtype=np.int32) for array in arrays
    )
    return Graph(starts, variables, variable_starts, checks, ranks, strays, least_shared)
