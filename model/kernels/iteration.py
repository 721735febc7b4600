"""One iteration on vectors, for a layered schedule and for any sequence of passes.

`fresh` is the mask of the lanes whose frame is new. What they find stored is another frame's, and
counts as 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inline
from .arithmetic import Arithmetic
from .extension import Vector, with_methods
from .rules import Heard, Rule, Vectors
from .vectors import (
    bits_of,
    distance,
    filled,
    largest_size,
    load,
    negate_where,
    size_max,
    size_min,
    store,
    where,
)

Table = NDArray[np.uint32]


class Graph(NamedTuple):
    """The edges, numbered check by check and layer by layer in running order.

    `variables` has each edge's variable, and `layers` a row (first edge, degree) for each layer.
    """

    z: int
    variables: Table
    layers: Table


class Memory(NamedTuple):
    """The vectors of each variable and edge, room for one check, and for one pass's messages."""

    app: Vectors
    stored: Vectors
    sizes: Vectors
    pending: Vectors


@with_methods
class Layers(NamedTuple):
    """Passes that are whole layers without sums, so that no message has to wait.

    A layer's checks share no variable. Each is therefore read while the one before is written,
    which keeps the load, store and arithmetic units all busy.
    """

    pending: int = 0

    def iterate(
        self, graph: Graph, arithmetic: Arithmetic, rule: Rule, memory: Memory, fresh: Vector
    ) -> None:
        for layer in range(len(graph.layers)):
            start, degree = int(graph.layers[layer, 0]), int(graph.layers[layer, 1])
            coming = _listen(graph, memory, start, degree, fresh)
            for row in range(graph.z):
                heard, coming = coming, _silence(memory, degree, fresh)
                answer = rule.answer(arithmetic, heard)
                for place in range(degree):
                    edge = start + row * degree + place
                    variable, app, stored = _read(graph, memory, edge, fresh)
                    new = negate_where(app < stored, rule.message(heard, answer, place))
                    if row + 1 < graph.z:
                        coming = _hear(coming, place, graph, memory, edge + degree, fresh)
                    app, stored = arithmetic.apply(app, stored, new)
                    store(memory.app, variable, app)
                    store(memory.stored, edge, stored)


@with_methods
class Passes(NamedTuple):
    """Any passes, cut into parts of one layer each.

    `terms` has a row (first edge of the layer, degree, place in the check) for each circulant of
    each pass. Part i has the terms from `parts[i]` on, and pass j the parts from `passes[j]` on.
    `pending` is the most messages that a pass makes.
    """

    terms: Table
    parts: Table
    passes: Table
    pending: int

    def iterate(
        self, graph: Graph, arithmetic: Arithmetic, rule: Rule, memory: Memory, fresh: Vector
    ) -> None:
        # A later pass reads what an earlier one stored, so here a mask cannot stand for clearing.
        if bits_of(fresh):
            for edge in range(len(memory.stored)):
                store(memory.stored, edge, where(fresh, 0, load(memory.stored, edge)))
        none = filled(fresh, False)
        for index in range(len(self.passes) - 1):
            parts = self.parts[self.passes[index] : self.passes[index + 1] + 1]
            for part in range(len(parts) - 1):
                terms = self.terms[parts[part] : parts[part + 1]]
                pending = memory.pending[(parts[part] - parts[0]) * graph.z :]
                _make_messages(graph, arithmetic, rule, memory, terms, pending, none)
            _apply_messages(graph, arithmetic, memory, self.terms[parts[0] : parts[-1]], none)


@inline
def _make_messages(
    graph: Graph,
    arithmetic: Arithmetic,
    rule: Rule,
    memory: Memory,
    terms: Table,
    pending: Vectors,
    fresh: Vector,
) -> None:
    start, degree = int(terms[0, 0]), int(terms[0, 1])
    for row in range(graph.z):
        heard = _listen(graph, memory, start + row * degree, degree, fresh)
        answer = rule.answer(arithmetic, heard)
        for term in range(len(terms)):
            place = int(terms[term, 2])
            _, app, stored = _read(graph, memory, start + row * degree + place, fresh)
            new = negate_where(app < stored, rule.message(heard, answer, place))
            store(pending, term * graph.z + row, new)


@inline
def _apply_messages(
    graph: Graph, arithmetic: Arithmetic, memory: Memory, terms: Table, fresh: Vector
) -> None:
    for term in range(len(terms)):
        start, degree, place = terms[term, 0], terms[term, 1], terms[term, 2]
        for row in range(graph.z):
            edge = start + row * degree + place
            variable, app, stored = _read(graph, memory, edge, fresh)
            app, stored = arithmetic.apply(app, stored, load(memory.pending, term * graph.z + row))
            store(memory.app, variable, app)
            store(memory.stored, edge, stored)


@inline
def _read(graph: Graph, memory: Memory, edge: int, fresh: Vector) -> tuple[int, Vector, Vector]:
    """An edge's variable, its APP and its stored message."""
    variable = graph.variables[np.uint64(edge)]
    return variable, load(memory.app, variable), where(fresh, 0, load(memory.stored, edge))


@inline
def _silence(memory: Memory, degree: int, mask: Vector) -> Heard:
    """A check before its first input."""
    nothing = largest_size(load(memory.app, 0))
    return Heard(memory.sizes, degree, nothing, nothing, filled(mask, False))


@inline
def _hear(
    heard: Heard, place: int, graph: Graph, memory: Memory, edge: int, fresh: Vector
) -> Heard:
    """A check with one more input. Q is never formed: its size and sign always fit a lane."""
    _, app, stored = _read(graph, memory, edge, fresh)
    size = distance(app, stored)
    store(heard.sizes, place, size)
    least, second = size_min(heard.least, size), size_min(heard.second, size_max(heard.least, size))
    return Heard(heard.sizes, heard.degree, least, second, heard.odd ^ (app < stored))


@inline
def _listen(graph: Graph, memory: Memory, first: int, degree: int, fresh: Vector) -> Heard:
    heard = _silence(memory, degree, fresh)
    for place in range(degree):
        heard = _hear(heard, place, graph, memory, first + place, fresh)
    return heard


@inline
def satisfied_lanes(graph: Graph, app: Vectors, lanes: int) -> int:
    """Those of `lanes`, one bit each, whose hard decisions satisfy every check."""
    even = filled(load(app, 0) < 0, False)
    for layer in range(len(graph.layers)):
        start, degree = graph.layers[layer, 0], graph.layers[layer, 1]
        for row in range(graph.z):
            if not lanes:
                return 0
            odd = even
            for place in range(degree):
                variable = graph.variables[np.uint64(start + row * degree + place)]
                odd = odd ^ (load(app, variable) < 0)
            lanes &= ~bits_of(odd)
    return lanes
