"""Drawing the test vectors of a design."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, count, cycle

import numpy as np
from numpy.typing import NDArray

from lowfloor.hdl import frame_timing, schedule_writes
from lowfloor.hdl.ports import PortLayout
from lowfloor.model.design import Design

from . import stimulus
from .kinds import Kind, Misframing, Phase, scenario_kinds
from .packets import input_packets, model_answers
from .testbench.vectors import Frame, Packet, Scenario, Vectors

# Enough to fill the core's buffers, and few enough for a waveform that a viewer can open.
FRAMES_PER_SCENARIO = 12
FRAMES_PER_RESET = 2


class Planner:
    """Makes scenarios for a design from one seed, and numbers their frames from 0."""

    def __init__(self, design: Design, seed: int) -> None:
        self._design = design
        self._layout = PortLayout(design)
        self._rng = np.random.default_rng(seed)
        self._numbers = count()
        self._codes = cycle(range(len(self._layout.codes)))
        self._timings = [frame_timing(design, code) for code in range(len(self._layout.codes))]

    def regression(self, frames: int, trapped: stimulus.Sets = ()) -> list[Scenario]:
        """Scenarios of every kind that the frames suffice for."""
        kinds = scenario_kinds(self._layout, trapped)
        scenarios = []
        for kind, total in zip(kinds, _deal(frames, [kind.share for kind in kinds]), strict=True):
            most = FRAMES_PER_RESET if kind.reset_during else FRAMES_PER_SCENARIO
            for start in range(0, total, most):
                scenarios.append(self.scenario(kind, min(most, total - start)))
        return scenarios

    def scenario(self, kind: Kind, frames: int) -> Scenario:
        """That many frames of one kind."""
        design = self._reordered() if kind.schedule == "other" else self._design
        packets = self._packets(kind, frames)
        if kind.misframing:
            packets[::2] = [self._misframed(packet, kind.misframing) for packet in packets[::2]]
        checked = self._frames(PortLayout(design), packets)
        return Scenario(
            kind.name,
            tuple(map(self._timed, checked)) if kind.lone else checked,
            gaps=kind.gaps,
            stalls=kind.stalls,
            lone=kind.lone,
            reset_after=self._moment(kind.reset_during, checked[-1]) if kind.reset_during else None,
            writes=tuple(schedule_writes(design)) if kind.schedule else (),
        )

    def replay(self, channel: NDArray[np.integer], code: int, most: int) -> Iterator[Scenario]:
        """The given frames back to back, at most `most` in a scenario."""
        for start in range(0, len(channel), most):
            packets = input_packets(self._layout, channel[start : start + most], code)
            yield Scenario("replay", self._frames(self._layout, packets))

    def bulk(self, frames: int, most: int) -> Iterator[Scenario]:
        """Frames of all sorts back to back, at most `most` in a scenario."""
        for start in range(0, frames, most):
            yield self.scenario(Kind("bulk", stimulus.mixed), min(most, frames - start))

    def vectors(self, scenarios: Sequence[Scenario]) -> Vectors:
        """The scenarios, with what a bench has to know about the core."""
        layout, design = self._layout, self._design
        slowest = max(
            design.hardware.frames_in_flight * timing.latency(design.decoder.iterations)
            + layout.input_beats(code)
            + layout.output_beats(code)
            + 2 * layout.codes[code].columns
            for code, timing in enumerate(self._timings)
        )
        widths = layout.status_fields
        places = zip(accumulate(widths.values(), initial=0), widths.values(), strict=False)
        return Vectors(
            top=design.hardware.top,
            patience=2 * slowest,
            ports={port.name: port.width for port in layout.ports},
            user_fields=dict(zip(widths, places, strict=True)),
            scenarios=tuple(scenarios),
        )

    def _packets(self, kind: Kind, frames: int) -> list[Packet]:
        if kind.first_code_only:
            codes = [0] * frames
        elif kind.lone:
            # The time of an iteration shows between two frames of one code.
            codes = [number // 2 % len(self._layout.codes) for number in range(frames)]
        else:
            codes = [next(self._codes) for _ in range(frames)]
        drawn: dict[int, Iterator[Packet]] = {}
        for code in sorted(set(codes)):
            channel = kind.source(self._design.modes[code], codes.count(code), self._rng)
            drawn[code] = iter(input_packets(self._layout, channel, code))
        return [self._with_sideband(next(drawn[code]), code, not kind.lone) for code in codes]

    def _with_sideband(self, packet: Packet, code: int, may_limit: bool) -> Packet:
        hardware = self._design.hardware
        if hardware.per_frame_iterations and may_limit and self._rng.random() < 0.5:
            limit = int(self._rng.integers(2**self._layout.iteration_bits))
            packet = replace(packet, user=self._layout.pack_request(code, limit))
        if hardware.frame_id_bits:
            packet = replace(packet, id=int(self._rng.integers(2**hardware.frame_id_bits)))
        return packet

    def _misframed(self, packet: Packet, fault: Misframing) -> Packet:
        if fault == "unknown code":
            return replace(packet, user=packet.user | 2**self._layout.code_bits - 1)
        width = self._layout.input_bytes
        beats = len(packet.data) // width
        # A frame of one beat cannot be short. Off by one is the likeliest fault in either case.
        room = max(beats - 1, 1)
        change = width * int(self._rng.choice([1, room, int(self._rng.integers(room)) + 1]))
        if fault == "short" and beats > 1:
            return replace(packet, data=packet.data[:-change])
        return replace(packet, data=packet.data + self._rng.bytes(change))

    def _frames(self, layout: PortLayout, packets: Sequence[Packet]) -> tuple[Frame, ...]:
        pairs = zip(packets, model_answers(layout, packets), strict=True)
        return tuple(Frame(next(self._numbers), sent, expected) for sent, expected in pairs)

    def _timed(self, frame: Frame) -> Frame:
        """The frame with its latency, where the schedule compiler promises an exact one."""
        status, hardware = self._layout.unpack_status(frame.expected.user), self._design.hardware
        if not status.success or hardware.llrs_per_beat or hardware.outputs_per_beat:
            return frame
        return replace(frame, latency=self._timings[status.code].latency(status.iterations))

    def _moment(self, phase: Phase, frame: Frame) -> int:
        """A cycle at which the frame, if it is sent first, is in that phase."""
        status = self._layout.unpack_status(frame.expected.user)
        lengths = {
            "input": self._layout.input_beats(status.code),
            "decoding": self._timings[status.code].latency(status.iterations),
            "output": self._layout.output_beats(status.code),
        }
        ends = dict(zip(lengths, accumulate(lengths.values()), strict=True))
        return ends[phase] - int(self._rng.integers(lengths[phase]))

    def _reordered(self) -> Design:
        """The design with other orders: the reverse ones, which differ whenever any can."""
        first, *others = self._design.modes
        extras = tuple((mode.code, mode.order[::-1]) for mode in others)
        return replace(self._design.changed(order=first.order[::-1]), extra_codes=extras)


def _deal(frames: int, shares: Sequence[int]) -> list[int]:
    """How many frames each gets when they are dealt round and round, a share at a time."""
    rounds, rest = divmod(frames, sum(shares))
    befores = accumulate(shares, initial=0)
    return [
        rounds * share + min(share, max(0, rest - before))
        for share, before in zip(shares, befores, strict=False)
    ]
