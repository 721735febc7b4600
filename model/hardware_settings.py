"""The `[hardware]` keys of a design."""

from dataclasses import dataclass
from typing import Literal

from .keys import check_keys, key


@dataclass(frozen=True, kw_only=True)
class HardwareSettings:
    """The shape of the core; docs/architecture.md explains each key. None changes a decoded bit."""

    top: str = key("ldpc_decoder", "Name of the Verilog module.")
    architecture: Literal["circulant", "layer"] = key(
        "circulant", "What the check processors take at once."
    )
    frames_in_flight: int = key(1, "Frames whose layers are interleaved.", low=1, high=2)
    lanes: int | None = key(None, "Check processors: a divisor of Z. Default: Z.", low=1)
    compress_messages: bool = key(False, "Store two minima, an index and signs for each check.")
    llrs_per_beat: int | None = key(
        None, "LLRs in an input beat. Default: one block column.", low=1, high=2048
    )
    outputs_per_beat: int | None = key(
        None, "Bits or soft values in an output beat. Default: one block column.", low=1, high=2048
    )
    output_format: Literal["codeword", "message", "soft"] = key(
        "codeword", "All decoded bits, the message bits alone, or the APP values."
    )
    per_frame_iterations: bool = key(False, "Take each frame's iteration limit from s_axis_tuser.")
    frame_id_bits: int = key(0, "Width of s_axis_tid and m_axis_tid.", low=0, high=32)
    writable_schedule: bool = key(False, "Let an AXI4-Lite port rewrite the layer order.")

    def __post_init__(self) -> None:
        check_keys(self)
