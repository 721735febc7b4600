"""Quick guesses at harmful sets of any shape, far beyond the reach of the exact search.

A walk starts at one variable and keeps adding the neighbour that leaves the fewest unsatisfied
checks, with some chance in the choice. It finds sets with leaves, non-elementary sets and light
codewords, but promises nothing: the decoder decides which of them matter.
"""

import numpy as np
from numpy.typing import NDArray

from lowfloor.model.code import Code
from lowfloor.model.jit import kernel

from .trapping_set import TrappingSet

Ints = NDArray[np.int32]

WALK_LENGTH = 32
_WALKS_PER_SET = 4
# A neighbour that leaves this many more unsatisfied checks than the best is never taken.
_CHANCE = 3.0


def grow_sets(code: Code, count: int, rng: np.random.Generator) -> list[TrappingSet]:
    """Up to `count` orbits with few unsatisfied checks for their size."""
    rows = code.matrix.astype(np.int32)
    columns = rows.T.tocsr()
    graph = tuple(each.astype(np.int32) for each in (rows.indptr, rows.indices))
    graph += tuple(each.astype(np.int32) for each in (columns.indptr, columns.indices))
    usable = np.diff(columns.indptr) > 0
    usable[code.shortened] = False
    roots = np.flatnonzero(usable).astype(np.int32)
    walks, unsatisfied = _walk(graph, usable, rng.choice(roots, _WALKS_PER_SET * count), rng)

    # A walk is cut where its last step closed a cycle or a chain and the next one does not.
    steps = np.diff(unsatisfied, axis=1, prepend=0, append=code.checks + 1)
    walk, last = np.nonzero((steps[:, :-1] < 0) & (steps[:, 1:] >= 0))
    sent = np.isin(walks, code.sent).cumsum(axis=1)[walk, last]
    # Roughly the distance to failure: the noise must outweigh the sent bits and the checks.
    distance = (sent + unsatisfied[walk, last]) / np.sqrt(np.maximum(sent, 1))

    found: dict[TrappingSet, None] = {}
    for index in np.argsort(distance, kind="stable"):
        if len(found) == count:
            break
        found[TrappingSet.of(code, walks[walk[index], : last[index] + 1].tolist())] = None
    return list(found)


@kernel
def _walk(
    graph: tuple[Ints, ...], usable: NDArray[np.bool_], roots: Ints, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """The variables of each walk, and the number of unsatisfied checks after each step."""
    check_starts, _, variable_starts, _ = graph
    walks = np.zeros((len(roots), WALK_LENGTH), dtype=np.int32)
    unsatisfied = np.full((len(roots), WALK_LENGTH), len(check_starts), dtype=np.int32)
    # What adding each variable would do to the number of unsatisfied checks.
    change = variable_starts[1:] - variable_starts[:-1]
    is_odd = np.zeros(len(check_starts) - 1, dtype=np.bool_)
    free = usable.copy()
    for walk, variable in enumerate(roots):
        size = odd = 0
        while variable >= 0 and size < WALK_LENGTH:
            odd += change[variable]
            walks[walk, size], unsatisfied[walk, size] = variable, odd
            size += 1
            free[variable] = False
            _flip(graph, variable, is_odd, change)
            variable = _next_variable(graph, walks[walk, :size], is_odd, change, free, rng)
        for member in walks[walk, :size]:
            free[member] = True
            _flip(graph, member, is_odd, change)
    return walks, unsatisfied


@kernel
def _flip(graph: tuple[Ints, ...], variable: int, is_odd: NDArray[np.bool_], change: Ints) -> None:
    check_starts, check_variables, variable_starts, variable_checks = graph
    for check in variable_checks[variable_starts[variable] : variable_starts[variable + 1]]:
        is_odd[check] = not is_odd[check]
        for edge in range(check_starts[check], check_starts[check + 1]):
            change[check_variables[edge]] += -2 if is_odd[check] else 2


@kernel
def _next_variable(
    graph: tuple[Ints, ...],
    members: Ints,
    is_odd: NDArray[np.bool_],
    change: Ints,
    free: NDArray[np.bool_],
    rng: np.random.Generator,
) -> int:
    """The best free neighbour of an unsatisfied check, or -1 if there is none."""
    check_starts, check_variables, variable_starts, variable_checks = graph
    best, lowest = -1, np.inf
    for member in members:
        for link in range(variable_starts[member], variable_starts[member + 1]):
            check = variable_checks[link]
            if not is_odd[check]:
                continue
            for edge in range(check_starts[check], check_starts[check + 1]):
                variable = check_variables[edge]
                if free[variable] and change[variable] < lowest:
                    cost = change[variable] + _CHANCE * rng.random()
                    if cost < lowest:
                        best, lowest = variable, cost
    return best
