"""The component as an Amaranth user has it. tests/sim runs its Verilog."""

from types import SimpleNamespace

import numpy as np
import pytest

from hdl_support import full_code, sender, simulate, word
from lowfloor.hdl import Decoder, PortLayout, frame_timing
from lowfloor.hdl.ports import Status
from lowfloor.model import Design
from lowfloor.model.reference import reference_decode
from support import noisy_frames, random_code


def decoded(design, channel):
    """Each frame's beats and status, and the cycles of its last beat in and its first beat out."""
    core, ports = Decoder(design), PortLayout(design)
    names = ("valid", "ready", "data", "last")
    source = SimpleNamespace(**{name: getattr(core, f"s_axis_t{name}") for name in names})
    beats = [
        {"data": word(beat, 8), "last": index == len(frame) - 1}
        for frame in ports.pack_input(channel)
        for index, beat in enumerate(frame)
    ]
    arrivals, sent = [], []

    async def monitor(ctx):
        ctx.set(core.m_axis_tready, 1)
        cycle = 0
        while len(sent) < len(channel) * ports.output_beats():
            _, _, arrives, valid, *beat = await ctx.tick().sample(
                source.valid & source.ready & source.last,
                core.m_axis_tvalid,
                core.m_axis_tdata,
                core.m_axis_tuser,
            )
            arrivals.extend([cycle] * arrives)
            sent.extend([(cycle, *beat)] * valid)
            cycle += 1

    simulate(core, sender(source, beats), monitor)
    firsts = sent[:: ports.output_beats()]
    return SimpleNamespace(
        beats=[data for _, data, _ in sent],
        statuses=[ports.unpack_status(user) for _, _, user in firsts],
        arrivals=np.array(arrivals),
        departures=np.array([cycle for cycle, _, _ in firsts]),
    )


SHAPES = [{}, {"frames_in_flight": 2}, {"architecture": "layer"}, {"lanes": 2}]


@pytest.mark.parametrize("keys", [*SHAPES, {"rule": "spa", "llrs_per_beat": 5}, {"app_bits": 12}])
def test_the_component_equals_the_model(keys):
    rng = np.random.default_rng(3)
    design = Design(random_code(rng, z=4, layers=3, columns=6))
    design = design.changed(iterations=4, order=[2, 0, 1], output_format="soft", **keys)
    _, channel = noisy_frames(design, 1.0, 6, rng)
    expected, got = reference_decode(design, channel), decoded(design, channel)
    assert len(set(expected.iterations)) > 1
    beats = PortLayout(design).pack_output(expected.app).reshape(len(got.beats), -1)
    assert got.beats == [word(beat, 8) for beat in beats]
    outcomes = zip(expected.success, expected.iterations, strict=True)
    assert got.statuses == [Status(success, count, False, 0) for success, count in outcomes]


@pytest.mark.parametrize("keys", SHAPES)
def test_latency_and_frame_period_are_as_computed(keys):
    design = Design(full_code(z=4, layers=2, columns=10)).changed(
        iterations=3, stop="never", **keys
    )
    timing, clean = frame_timing(design), np.ones((1, design.code.n))
    lone = decoded(design, clean)
    assert lone.departures - lone.arrivals == timing.latency(3)
    departures = decoded(design, clean.repeat(8, axis=0)).departures
    assert departures[4] - departures[2] == 2 * timing.frame_period(3)
