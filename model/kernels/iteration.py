"""One iteration on vectors, for a layered schedule and for any sequence of passes."""

from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..code import Code
from ..design import Design
from ..jit import inline
from ..passes import Pass, iteration_passes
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
    """Passes that are whole layers without sums: each message can be applied as it is made."""

    pending: int = 0

    def iterate(
        self, graph: Graph, arithmetic: Arithmetic, rule: Rule, memory: Memory, fresh: Vector
    ) -> None:
        for layer in range(len(graph.layers)):
            start, degree = graph.layers[layer, 0], graph.layers[layer, 1]
            for row in range(graph.z):
                first = start + row * degree
                heard = _listen(graph, memory, first, degree, fresh)
                answer = rule.answer(arithmetic, heard)
                for place in range(degree):
                    variable, app, stored = _read(graph, memory, first + place, fresh)
                    new = negate_where(app < stored, rule.message(heard, answer, place))
                    app, stored = arithmetic.apply(app, stored, new)
                    store(memory.app, variable, app)
                    store(memory.stored, first + place, stored)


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
        terms, parts, passes, z = self.terms, self.parts, self.passes, graph.z
        # A later pass reads what an earlier one stored, so here new frames do need clearing.
        if bits_of(fresh):
            for edge in range(len(memory.stored)):
                store(memory.stored, edge, _read(graph, memory, edge, fresh)[2])
        fresh = filled(fresh, False)
        for index in range(len(passes) - 1):
            first_term, end_term = parts[passes[index]], parts[passes[index + 1]]
            for part in range(passes[index], passes[index + 1]):
                start, degree = terms[parts[part], 0], terms[parts[part], 1]
                for row in range(z):
                    first = start + row * degree
                    heard = _listen(graph, memory, first, degree, fresh)
                    answer = rule.answer(arithmetic, heard)
                    for term in range(parts[part], parts[part + 1]):
                        place = terms[term, 2]
                        _, app, stored = _read(graph, memory, first + place, fresh)
                        new = negate_where(app < stored, rule.message(heard, answer, place))
                        store(memory.pending, (term - first_term) * z + row, new)
            for term in range(first_term, end_term):
                for row in range(z):
                    edge = terms[term, 0] + row * terms[term, 1] + terms[term, 2]
                    variable, app, stored = _read(graph, memory, edge, fresh)
                    new = load(memory.pending, (term - first_term) * z + row)
                    app, stored = arithmetic.apply(app, stored, new)
                    store(memory.app, variable, app)
                    store(memory.stored, edge, stored)


@inline
def _read(graph: Graph, memory: Memory, edge: int, fresh: Vector) -> tuple[int, Vector, Vector]:
    """An edge's variable, APP and message. Masking new frames' messages spares clearing them."""
    variable = graph.variables[np.uint64(edge)]
    return variable, load(memory.app, variable), where(fresh, 0, load(memory.stored, edge))


@inline
def _listen(graph: Graph, memory: Memory, first: int, degree: int, fresh: Vector) -> Heard:
    least = second = largest_size(load(memory.app, 0))
    odd = filled(fresh, False)
    for place in range(degree):
        _, app, stored = _read(graph, memory, first + place, fresh)
        size = distance(app, stored)
        store(memory.sizes, place, size)
        second = size_min(second, size_max(least, size))
        least = size_min(least, size)
        odd = odd ^ (app < stored)
    return Heard(memory.sizes, degree, least, second, odd)


@inline
def satisfied_lanes(graph: Graph, app: Vectors, lanes: int) -> int:
    """Those of `lanes`, one bit each, whose hard decisions satisfy every check."""
    for layer in range(len(graph.layers)):
        start, degree = graph.layers[layer, 0], graph.layers[layer, 1]
        for row in range(graph.z):
            if not lanes:
                return 0
            odd = 0
            for place in range(degree):
                variable = graph.variables[np.uint64(start + row * degree + place)]
                odd ^= bits_of(load(app, variable) < 0)
            lanes &= ~odd
    return lanes


class Plan(NamedTuple):
    """A design's graph and schedule."""

    graph: Graph
    schedule: Layers | Passes


def plan_of(design: Design) -> Plan:
    """The tables that drive an iteration of the design's decoder."""
    return _plan(design.code, design.decoder.schedule, design.order)


@lru_cache(maxsize=16)
def _plan(code: Code, schedule: str, order: tuple[int, ...]) -> Plan:
    passes = iteration_passes(Design(code).changed(schedule=schedule, order=order))
    starts, degrees = code.layer_starts, np.diff(code.layer_starts)
    variables = [code.variables[starts[layer] : starts[layer + 1]].T.ravel() for layer in order]
    running = degrees[list(order)]
    layers = np.c_[(np.cumsum(running) - running) * code.z, running]
    graph = Graph(code.z, _table(np.concatenate(variables)), _table(layers))
    if schedule == "layered" and len(passes) == code.layers:
        return Plan(graph, Layers())
    return Plan(graph, _passes(code, passes, layers[np.argsort(order)]))


def _passes(code: Code, passes: list[Pass], layers: NDArray[Any]) -> Passes:
    layer_of = code.circulants[:, 0]
    places = np.arange(len(layer_of)) - code.layer_starts[layer_of]
    terms = np.c_[layers[layer_of], places][np.concatenate(passes)]
    part_sizes = [
        [len(list(part)) for _, part in groupby(layer_of[list(each)].tolist())] for each in passes
    ]
    parts = np.cumsum([0, *(size for sizes in part_sizes for size in sizes)])
    first_parts = np.cumsum([0, *map(len, part_sizes)])
    return Passes(_table(terms), _table(parts), _table(first_parts), max(map(len, passes)) * code.z)


def _table(values: NDArray[Any]) -> Table:
    return np.ascontiguousarray(values, dtype=np.uint32)
