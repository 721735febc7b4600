"""Decoding many frames, one in each vector lane. A lane takes a new frame as soon as it is free.

A set of lanes is an integer with a bit for each.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..decoded import Decoded
from ..design import Design
from ..jit import inline, lean_kernel
from .arithmetic import Arithmetic, arithmetic_of, lane_type
from .bits import lowest_bit, without_lowest_bit
from .extension import with_methods
from .iteration import Graph, Layers, Memory, Passes, satisfied_lanes
from .plan import plan_of
from .rules import Rule, rule_of
from .tiles import TILE_BYTES, give_tile, take_tile
from .vectors import aligned_array, load, mask_from, store, vector_array, where


class Frames(Protocol):
    """Where a decoder's frames come from and go to: a record `with_methods`.

    `channel` and `app` have rows of one length, `LaneDecoder.width` or more. The last row of `app`
    is spare, and takes what unfinished lanes give. The other two have an entry for each frame.
    """

    @property
    def channel(self) -> NDArray[Any]: ...
    @property
    def app(self) -> NDArray[Any]: ...
    @property
    def iterations(self) -> NDArray[np.int32]: ...
    @property
    def success(self) -> NDArray[np.bool_]: ...

    def begin(self, frame: int, lane: int) -> int:
        """Make a frame's channel values ready, and return its row."""

    def end(self, frame: int, row: int) -> None:
        """Use a frame's final APP values."""


@with_methods
class _GivenFrames(NamedTuple):
    """`Frames` with a row for each frame."""

    channel: NDArray[Any]
    app: NDArray[Any]
    iterations: NDArray[np.int32]
    success: NDArray[np.bool_]

    def begin(self, frame: int, lane: int) -> int:
        return frame

    def end(self, frame: int, row: int) -> None:
        pass


class _Lanes(NamedTuple):
    """Each lane's frame, its row, its iterations so far, and the flat index that it copies at."""

    frame: NDArray[np.intp]
    row: NDArray[np.intp]
    iterations: NDArray[np.intp]
    starts: NDArray[np.intp]


class LaneDecoder:
    """A design's decoder with its working memory. It serves one thread."""

    def __init__(self, design: Design) -> None:
        decoder = design.decoder
        self.lane_type = lane_type(decoder)
        self.width = max(design.code.n, TILE_BYTES)
        (graph, schedule), rule = plan_of(design), rule_of(decoder)
        check_rows = rule.rows_per_input * int(graph.layers[:, 1].max())
        rows = self.width, len(graph.variables), check_rows, schedule.pending
        memory = Memory(*(vector_array(count, self.lane_type) for count in rows))
        self.lanes = memory.app.shape[1]
        self._arguments = (
            graph,
            schedule,
            arithmetic_of(decoder),
            rule,
            _read_only(design.code.shortened),
            decoder.iterations,
            decoder.stop == "syndrome",
            memory,
            _Lanes(*np.zeros((4, self.lanes), dtype=np.intp)),
        )

    def run(self, frames: Frames) -> None:
        """Decode every frame. Channel values are clipped to their limit."""
        _decode_frames(*self._arguments, frames)

    def decode(self, channel: NDArray[Any]) -> Decoded:
        """Decode `(frames, width)` values of `lane_type`."""
        count = len(channel)
        if channel.dtype != self.lane_type or channel.shape != (count, self.width):
            raise TypeError(f"the kernel takes rows of {self.width} {self.lane_type} values")
        app = aligned_array(count + 1, self.width, self.lane_type)
        outcomes = np.empty(count, dtype=np.int32), np.empty(count, dtype=np.bool_)
        self.run(_GivenFrames(_read_only(channel), app, *outcomes))
        return Decoded(app[:count], *outcomes)


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    """numba would compile anew for each combination of an array's flags."""
    view = np.require(array, requirements=["C", "A", "E"]).view()
    view.flags.writeable = False
    return view


@lean_kernel
def _decode_frames(
    graph: Graph,
    schedule: Layers | Passes,
    arithmetic: Arithmetic,
    rule: Rule,
    shortened: NDArray[np.int32],
    most_iterations: int,
    early_stop: bool,
    memory: Memory,
    lanes: _Lanes,
    frames: Frames,
) -> None:
    app, limit = memory.app, arithmetic.channel_max
    side = TILE_BYTES // app.itemsize
    last_tile = len(app) - side
    taken = busy = np.int64(0)
    while busy or taken < len(frames.iterations):
        fresh, taken = _assign_frames(lanes, frames, busy, taken)
        busy |= fresh
        mask = mask_from(fresh, load(app, 0))
        if fresh:
            for column in range(0, len(app), side):
                take_tile(app, frames.channel, lanes.starts, min(column, last_tile), mask, limit)
            for variable in shortened:
                store(app, variable, where(mask, limit, load(app, variable)))

        schedule.iterate(graph, arithmetic, rule, memory, mask)

        spent = _count_iteration(lanes, most_iterations) & busy
        satisfied = satisfied_lanes(graph, app, busy if early_stop else spent)
        done = spent | satisfied
        if done:
            _aim_results(lanes, frames, done)
            for column in range(0, len(app), side):
                give_tile(app, frames.app, lanes.starts, min(column, last_tile))
            _release_frames(lanes, frames, done, satisfied)
            busy &= ~done


@inline
def _assign_frames(lanes: _Lanes, frames: Frames, busy: int, taken: int) -> tuple[int, int]:
    """Give the next frames to free lanes. Returns those lanes, and the frames taken so far."""
    fresh = 0
    for lane in range(len(lanes.frame)):
        lanes.starts[lane] = 0
        if taken < len(frames.iterations) and not busy >> lane & 1:
            row = frames.begin(taken, lane)
            lanes.frame[lane], lanes.row[lane], lanes.iterations[lane] = taken, row, 0
            lanes.starts[lane] = row * frames.channel.shape[1]
            fresh |= 1 << lane
            taken += 1
    return fresh, taken


@inline
def _count_iteration(lanes: _Lanes, most_iterations: int) -> int:
    """Returns the lanes for which it was the last."""
    spent = 0
    for lane in range(len(lanes.frame)):
        lanes.iterations[lane] += 1
        spent |= (lanes.iterations[lane] == most_iterations) << lane
    return spent


@inline
def _aim_results(lanes: _Lanes, frames: Frames, done: int) -> None:
    """Point the lanes that are done at their rows of APP values, and the others at the spare."""
    rows, width = frames.app.shape
    for lane in range(len(lanes.frame)):
        lanes.starts[lane] = (lanes.row[lane] if done >> lane & 1 else rows - 1) * width


@inline
def _release_frames(lanes: _Lanes, frames: Frames, done: int, satisfied: int) -> None:
    while done:
        lane, done = lowest_bit(done), without_lowest_bit(done)
        frame = lanes.frame[lane]
        frames.iterations[frame] = lanes.iterations[lane]
        frames.success[frame] = satisfied >> lane & 1
        frames.end(frame, lanes.row[lane])
