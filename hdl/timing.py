"""Cycle counts, computed from the schedule without building any hardware."""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from lowfloor.model.design import Design

from .dimensions import Dimensions
from .hazards import PlannedPass, plan_iteration
from .stages import CHECK_OVERHEAD, LAYER_PERIOD, SHORTEST_PERIOD, write_stages

# The registers between the last input beat and the engine, and between verdict and output.
_PORT_DELAY = 2
# From taking a frame to its first read, and from the last write to the start of the check.
_SERIAL_DELAY = 6
# In the layer architecture: around a frame's exchange, and for the check after its last pass.
_EXCHANGE_OVERHEAD = 2
_DECISION_DELAY = 2


class PassTiming(NamedTuple):
    """When a pass of a lone frame reads and writes, in cycles from the start of an iteration."""

    layer: int
    read_start: int
    write_start: int
    length: int
    idle: int


@dataclass(frozen=True)
class FrameTiming:
    """How long the core takes over frames of one code.

    Attributes
    ----------
    cycles_per_iteration
        The cycles that one iteration of one frame costs a busy core.
    lone_cycles_per_iteration
        The cycles of an iteration of a frame that is alone in the core.
    timeline
        The passes of such an iteration.
    fixed_latency, frame_overhead
        The parts of a frame's latency, and of its time in the engine, that no iteration adds to.
    loading, unloading
        The cycles that a frame needs of the input and of the output.
    slots, contexts
        The frames that the core decodes at once, and that it holds.
    """

    cycles_per_iteration: int
    lone_cycles_per_iteration: int
    timeline: tuple[PassTiming, ...]
    fixed_latency: int
    frame_overhead: int
    loading: int
    unloading: int
    slots: int
    contexts: int

    def latency(self, iterations: int) -> int:
        """The cycles from a lone frame's last input beat to its first output beat.

        It is exact for a frame that succeeds, with a block column in each beat. A frame that
        fails can be earlier, because its parity check ends at the first violated row.
        """
        return self.fixed_latency + iterations * self.lone_cycles_per_iteration

    def frame_period(self, iterations: int) -> int:
        """The cycles for each of many frames that run to this limit.

        It is exact where decoding or a port sets the pace. After very few iterations, the time for
        which a frame holds its context sets it instead, and that is estimated.
        """
        decoding = iterations * self.cycles_per_iteration
        held = self.loading + self.fixed_latency + self.slots * decoding + self.unloading
        paces = (self.loading, self.unloading, -(-held // self.contexts))
        return max(self.frame_overhead + decoding, *paces)


def cycles_per_iteration(design: Design) -> int:
    """The cycles that one iteration of one frame of `design.code` costs a busy core."""
    return _busy_cycles(design, plan_iteration(design))


def frame_timing(design: Design, code: int = 0) -> FrameTiming:
    """The cycle counts of `design.modes[code]`."""
    size, mode = Dimensions(design), design.modes[code]
    plan, folded = plan_iteration(mode), size.folds[code]
    timeline, lone = _timeline(mode, plan), sum(each.period for each in plan)
    if size.is_serial:
        written = timeline[-1].write_start + timeline[-1].length
        overhead, fixed = 0, written - lone + _SERIAL_DELAY + folded.messages + CHECK_OVERHEAD
    else:
        exchange = size.words + _EXCHANGE_OVERHEAD
        overhead, fixed = exchange + _DECISION_DELAY, 2 * exchange + _DECISION_DELAY
    return FrameTiming(
        cycles_per_iteration=_busy_cycles(mode, plan),
        lone_cycles_per_iteration=lone,
        timeline=timeline,
        fixed_latency=fixed + _PORT_DELAY + 2 * folded.parts,
        frame_overhead=overhead,
        loading=max(size.ports.input_beats(code), folded.words),
        unloading=max(
            size.ports.output_beats(code), size.ports.output_columns(code) * folded.parts
        ),
        slots=size.slots,
        contexts=size.contexts,
    )


def _timeline(design: Design, plan: list[PlannedPass]) -> tuple[PassTiming, ...]:
    starts = accumulate((each.period for each in plan[:-1]), initial=0)
    if design.hardware.architecture == "layer":
        delay, lengths = LAYER_PERIOD - 1, [1] * len(plan)
    else:
        delay, lengths = write_stages(design.decoder).clip, [len(each.reads) for each in plan]
    return tuple(
        PassTiming(
            each.source.layer, start, start + length - 1 + delay, length, each.period - length
        )
        for each, start, length in zip(plan, starts, lengths, strict=True)
    )


def _busy_cycles(design: Design, plan: list[PlannedPass]) -> int:
    if design.hardware.frames_in_flight == 1:
        return sum(each.period for each in plan)
    return -(-_interleaved_cycles(plan) // 2)


def _interleaved_cycles(plan: list[PlannedPass]) -> int:
    """The cycles of an iteration of two frames that take turns, at their worst distance apart.

    This runs the sequencer's rules for all distances at once, and times the second iteration.
    """
    lengths = np.array([len(each.reads) for each in plan])
    periods = np.array([each.period for each in plan])
    distances = np.arange(len(plan))
    start = length = np.zeros_like(distances)
    rested, marks = [start, start], []
    for _ in range(2):
        for index in range(len(plan)):
            for slot in range(2):
                current = (index + slot * distances) % len(plan)
                spacing = np.maximum(length, 2 * length - lengths[current])
                start = np.maximum(start + np.maximum(spacing, SHORTEST_PERIOD), rested[slot])
                length, rested[slot] = lengths[current], start + periods[current]
        marks.append(start)
    return int((marks[1] - marks[0]).max())
