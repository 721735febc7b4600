"""The tables that drive an iteration on vectors."""

from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..code import Code
from ..design import Design
from ..passes import Pass, iteration_passes
from ..settings import Order
from .iteration import Graph, Layers, Passes, Table


def plan_of(design: Design) -> tuple[Graph, Layers | Passes]:
    """The design's graph and schedule."""
    return _plan(design.code, design.decoder.schedule, design.order)


@lru_cache(maxsize=16)
def _plan(code: Code, schedule: str, order: Order) -> tuple[Graph, Layers | Passes]:
    starts = code.layer_starts
    variables = [code.variables[starts[layer] : starts[layer + 1]].T.ravel() for layer in order]
    degrees = code.layer_degrees[list(order)]
    layers = np.c_[(np.cumsum(degrees) - degrees) * code.z, degrees]
    graph = Graph(code.z, _table(np.concatenate(variables)), _table(layers))

    passes = iteration_passes(Design(code).changed(schedule=schedule, order=order))
    if schedule == "layered" and len(passes) == code.layers:
        return graph, Layers()
    return graph, _passes(code, passes, layers[np.argsort(order)])


def _passes(code: Code, passes: list[Pass], layers: NDArray[Any]) -> Passes:
    layer_of = code.circulants[:, 0]
    places = np.arange(len(layer_of)) - code.layer_starts[layer_of]
    terms = np.c_[layers[layer_of], places][np.concatenate(passes)]
    part_sizes = [
        [len(list(part)) for _, part in groupby(layer_of[list(each)].tolist())] for each in passes
    ]
    first_terms = np.cumsum([0, *(size for sizes in part_sizes for size in sizes)])
    first_parts = np.cumsum([0, *map(len, part_sizes)])
    pending = max(map(len, passes)) * code.z
    return Passes(_table(terms), _table(first_terms), _table(first_parts), pending)


def _table(values: ArrayLike) -> Table:
    return np.ascontiguousarray(values, dtype=np.uint32)
