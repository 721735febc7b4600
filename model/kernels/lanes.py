"""Decoding many frames, one in each vector lane. A lane takes a new frame as soon as it is free."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..decoded import Decoded
from ..design import Design
from ..jit import lean_kernel
from .arithmetic import Arithmetic, arithmetic_of, lane_type
from .iteration import Graph, Layers, Memory, Passes, plan_of, satisfied_lanes
from .rules import Rule, rule_of
from .tiles import TILE_BYTES, give_tile, take_tile
from .vectors import aligned_array, load, mask_from, store, vector_array, where


class _Frames(NamedTuple):
    """Input and results. `app` has a spare last row, which takes what other lanes give."""

    channel: NDArray[Any]
    shortened: NDArray[np.int32]
    app: NDArray[Any]
    iterations: NDArray[np.int32]
    success: NDArray[np.bool_]


class LaneDecoder:
    """A design's decoder with its working memory. It serves one thread."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self.lane_type = lane_type(design.decoder)
        self._plan = plan = plan_of(design)
        self.width = max(design.code.n, TILE_BYTES)
        rows = (
            self.width,
            len(plan.graph.variables),
            rule_of(design.decoder).rows_per_input * int(plan.graph.layers[:, 1].max()),
            plan.schedule.pending,
        )
        self._memory = Memory(*(vector_array(count, self.lane_type) for count in rows))

    def decode(self, channel: NDArray[Any]) -> Decoded:
        """Decode rows of `lane_type` values, which are clipped here to the channel's limit.

        A row is a frame padded to `width` or more, and the rows of APP values have the same length.
        """
        code, decoder = self._design.code, self._design.decoder
        if channel.dtype != self.lane_type or channel.shape[1] < self.width:
            raise TypeError(f"the kernel takes rows of {self.width} {self.lane_type} values")
        frames = _Frames(
            _read_only(np.ascontiguousarray(channel)),
            _read_only(code.shortened),
            aligned_array(len(channel) + 1, channel.shape[1], self.lane_type),
            np.zeros(len(channel), dtype=np.int32),
            np.zeros(len(channel), dtype=np.bool_),
        )
        _decode_frames(
            self._plan.graph,
            self._plan.schedule,
            arithmetic_of(decoder),
            rule_of(decoder),
            decoder.iterations,
            decoder.stop == "syndrome",
            self._memory,
            frames,
            *np.zeros((2, self._memory.app.shape[1]), dtype=np.intp),
        )
        return Decoded(frames.app[:-1], frames.iterations, frames.success)


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    """numba would compile once for arrays that can be written and once for the others."""
    view = array.view()
    view.flags.writeable = False
    return view


@lean_kernel
def _decode_frames(
    graph: Graph,
    schedule: Layers | Passes,
    arithmetic: Arithmetic,
    rule: Rule,
    most_iterations: int,
    early_stop: bool,
    memory: Memory,
    frames: _Frames,
    frame_in: NDArray[np.intp],
    starts: NDArray[np.intp],
) -> None:
    """Sets of lanes are integers with a bit for each."""
    count, stride = frames.channel.shape
    app, width, side = memory.app, len(memory.app), TILE_BYTES // memory.app.itemsize
    taken = busy = 0
    while busy or taken < count:
        fresh = 0
        for lane in range(len(starts)):
            starts[lane] = 0
            if taken < count and not busy >> lane & 1:
                frame_in[lane], starts[lane] = taken, taken * stride
                fresh |= 1 << lane
                taken += 1
        busy |= fresh
        mask = mask_from(fresh, app)
        if fresh:
            for column in range(0, width, side):
                first = min(column, width - side)
                take_tile(app, frames.channel, starts, first, mask, arithmetic.channel_max)
            for variable in frames.shortened:
                store(app, variable, where(mask, arithmetic.channel_max, load(app, variable)))

        schedule.iterate(graph, arithmetic, rule, memory, mask)

        done = 0
        for lane in range(len(starts)):
            if busy >> lane & 1:
                frames.iterations[frame_in[lane]] += 1
                done |= (frames.iterations[frame_in[lane]] == most_iterations) << lane
        satisfied = satisfied_lanes(graph, app, busy if early_stop else done)
        done |= satisfied
        if done:
            for lane in range(len(starts)):
                starts[lane] = count * stride
                if done >> lane & 1:
                    starts[lane] = frame_in[lane] * stride
                    frames.success[frame_in[lane]] = satisfied >> lane & 1
            for column in range(0, width, side):
                give_tile(app, frames.app, starts, min(column, width - side))
            busy &= ~done
