"""The compiled harness, which streams frames through the Verilog without Python in the loop."""

import struct
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lowfloor.hdl.ports import PortLayout

from .testbench.outcome import Outcome
from .testbench.toolchain import ToolFailure, first_error
from .testbench.vectors import Packet, Scenario, Vectors
from .testbench.verilated import Recipe, build_program
from .tools import runtime_cache

_HEAD = struct.Struct("<3I")
_CYCLES = struct.Struct("<Q")
# The harness gives up by itself on a core that hangs. This is for one that hangs the harness.
LEAST_CYCLES_PER_SECOND = 10


@dataclass(frozen=True)
class Harness:
    """An executable that simulates one core. Several threads may use it at once."""

    program: Path

    def stream(self, packets: Sequence[Packet], patience: int) -> tuple[list[Packet], int]:
        """Send the packets back to back after a reset: what comes out, and in how many cycles."""
        sent = b"".join(_HEAD.pack(len(p.data), p.user, p.id) + p.data for p in packets)
        seconds = min(60 + patience * (len(packets) + 1) / LEAST_CYCLES_PER_SECOND, 86_400)
        try:
            finished = subprocess.run(
                [self.program, str(patience)], input=sent, capture_output=True, timeout=seconds
            )
        except subprocess.TimeoutExpired:
            raise ToolFailure(f"the harness did not end within {seconds:.0f} seconds") from None
        if finished.returncode:
            cause = first_error(finished.stderr.decode(errors="replace"))
            raise ToolFailure(f"the harness failed: {cause}")
        [cycles] = _CYCLES.unpack(finished.stdout[-_CYCLES.size :])
        return _packets(finished.stdout[: -_CYCLES.size]), cycles

    def check(self, vectors: Vectors, scenario: Scenario) -> Outcome:
        """Run a scenario of frames back to back, and compare."""
        frames = scenario.frames
        answers, cycles = self.stream([frame.sent for frame in frames], vectors.patience)
        faults = [
            None if answer == frame.expected else vectors.difference(frame.expected, answer)
            for frame, answer in zip(frames, answers, strict=False)
        ]
        missing = len(frames) - len(answers)
        faults += [f"it did not come out within {vectors.patience} cycles"] * missing
        if missing < 0:
            faults[-1] = faults[-1] or "more output follows it"
        return Outcome(cycles, faults, [None] * len(frames))


def compile_harness(layout: PortLayout, sources: Sequence[Path], folder: Path) -> Harness:
    """Build the harness around the core in `sources`."""
    names = {port.name for port in layout.ports}
    macros = {
        "INPUT_BYTES": layout.input_bytes,
        "OUTPUT_BYTES": layout.output_bytes,
        "HAS_INPUT_USER": "s_axis_tuser" in names,
        "HAS_ID": "s_axis_tid" in names,
    }
    recipe = Recipe(
        main=Path(__file__).with_name("templates") / "harness.cpp",
        compiler_flags=[f"-D{name}={value:d}" for name, value in macros.items()],
    )
    top = layout.design.hardware.top
    return Harness(build_program(sources, top, recipe, folder, runtime_cache()))


def _packets(stream: bytes) -> list[Packet]:
    packets, start = [], 0
    while start < len(stream):
        size, user, frame_id = _HEAD.unpack_from(stream, start)
        start += _HEAD.size + size
        packets.append(Packet(stream[start - size : start], user, frame_id))
    return packets
