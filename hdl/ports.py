"""What travels on the core's ports. The core is built from this, and the benches drive by it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lowfloor.model.code import Code
from lowfloor.model.design import Design

LLR_BITS = 8
BUS_PREFIX = "s_axil_"
BUS_ADDRESS_BITS = 24
BUS_DATA_BITS = 32


class Port(NamedTuple):
    """One port of the Verilog module."""

    name: str
    direction: Literal["input", "output"]
    width: int
    about: str


class Status(NamedTuple):
    """The fields of `m_axis_tuser`, lowest first."""

    success: bool
    iterations: int
    framing_error: bool
    code: int


@dataclass(frozen=True)
class PortLayout:
    """The ports of a design's core, and the place of every value in their beats.

    `code` is everywhere an index into `design.modes`. A beat is given as its bytes, lowest first.
    """

    design: Design

    @cached_property
    def codes(self) -> tuple[Code, ...]:
        """The codes that the core serves."""
        return (self.design.code, *(code for code, _ in self.design.extra_codes))

    @property
    def largest_z(self) -> int:
        """The values in the widest block column."""
        return max(code.z for code in self.codes)

    @property
    def code_bits(self) -> int:
        """The width of a code's index: 0 in a core for one code."""
        return (len(self.codes) - 1).bit_length()

    @property
    def iteration_bits(self) -> int:
        """The width of an iteration count."""
        return self.design.decoder.iterations.bit_length()

    @property
    def input_bytes(self) -> int:
        """The bytes of `s_axis_tdata`."""
        return self.design.hardware.llrs_per_beat or self.largest_z

    @property
    def output_values(self) -> int:
        """The bits or soft values that `m_axis_tdata` has room for."""
        return self.design.hardware.outputs_per_beat or self.largest_z

    @property
    def is_soft(self) -> bool:
        """Whether the core sends APP values in place of bits."""
        return self.design.hardware.output_format == "soft"

    @property
    def value_bits(self) -> int:
        """The bits that one output value takes on the bus: 1, or if it is soft, 8 or 16."""
        return 8 * _ceil_div(self.design.decoder.app_bits, 8) if self.is_soft else 1

    @property
    def output_bytes(self) -> int:
        """The bytes of `m_axis_tdata`."""
        return _ceil_div(self.output_values * self.value_bits, 8)

    @property
    def request_fields(self) -> dict[str, int]:
        """The widths of the fields of `s_axis_tuser`, lowest first."""
        limited = self.design.hardware.per_frame_iterations
        return {"code": self.code_bits, "limit": self.iteration_bits if limited else 0}

    @property
    def status_fields(self) -> dict[str, int]:
        """The widths of the fields of `m_axis_tuser`, lowest first."""
        return dict(zip(Status._fields, (1, self.iteration_bits, 1, self.code_bits), strict=True))

    @property
    def ports(self) -> list[Port]:
        """Every port of the Verilog module."""
        id_bits = self.design.hardware.frame_id_bits
        ports = [
            Port("clk", "input", 1, "clock"),
            Port("rst", "input", 1, "synchronous reset, active high"),
            Port("s_axis_tdata", "input", 8 * self.input_bytes, "a signed byte for each LLR"),
            Port("s_axis_tvalid", "input", 1, "an input beat is offered"),
            Port("s_axis_tready", "output", 1, "the core takes the beat"),
            Port("s_axis_tlast", "input", 1, "last beat of a frame"),
            Port("s_axis_tuser", "input", *_packed(self.request_fields)),
            Port("s_axis_tid", "input", id_bits, "frame ID, read with the first beat"),
            Port("m_axis_tdata", "output", 8 * self.output_bytes, self._output_about),
            Port("m_axis_tvalid", "output", 1, "an output beat is offered"),
            Port("m_axis_tready", "input", 1, "the receiver takes the beat"),
            Port("m_axis_tlast", "output", 1, "last beat of a frame"),
            Port("m_axis_tuser", "output", *_packed(self.status_fields)),
            Port("m_axis_tid", "output", id_bits, "the frame's ID"),
            *(BUS_PORTS if self.design.hardware.writable_schedule else []),
        ]
        return [port for port in ports if port.width]

    @property
    def _output_about(self) -> str:
        if self.is_soft:
            return f"APP values, {self.value_bits} bits each, signed"
        return f"{self.design.hardware.output_format} bits"

    def llrs_per_beat(self, code: int = 0) -> int:
        """The LLRs in a full input beat of that code."""
        return self.design.hardware.llrs_per_beat or self.codes[code].z

    def outputs_per_beat(self, code: int = 0) -> int:
        """The values in a full output beat of that code."""
        return self.design.hardware.outputs_per_beat or self.codes[code].z

    def output_positions(self, code: int = 0) -> NDArray[np.intp]:
        """The codeword positions that the core reports. Any before the last of them read 0."""
        if self.design.hardware.output_format == "message":
            return np.asarray(self.codes[code].encoder.message_positions, dtype=np.intp)
        return np.arange(self.codes[code].n)

    def output_length(self, code: int = 0) -> int:
        """The values in an output frame, without the padding of its last beat."""
        return int(self.output_positions(code).max()) + 1

    def output_columns(self, code: int = 0) -> int:
        """The block columns that an output frame covers."""
        return _ceil_div(self.output_length(code), self.codes[code].z)

    def input_beats(self, code: int = 0) -> int:
        """The beats of an input frame."""
        return _ceil_div(self.codes[code].n, self.llrs_per_beat(code))

    def output_beats(self, code: int = 0) -> int:
        """The beats of an output frame."""
        return _ceil_div(self.output_length(code), self.outputs_per_beat(code))

    def pack_input(self, channel: ArrayLike, code: int = 0) -> NDArray[np.uint8]:
        """`(..., n)` channel values from -128 to 127, as `(..., input_beats, input_bytes)`."""
        values = np.asarray(channel).astype(np.int8)
        return _into_beats(values, self.llrs_per_beat(code), self.input_bytes).view(np.uint8)

    def pack_output(self, app: ArrayLike, code: int = 0) -> NDArray[np.uint8]:
        """What the core sends for `(..., n)` APP values: `(..., output_beats, output_bytes)`."""
        app, positions = np.asarray(app), self.output_positions(code)
        values = np.zeros((*app.shape[:-1], self.output_length(code)), self._value_type)
        values[..., positions] = app[..., positions] if self.is_soft else app[..., positions] < 0
        beats = _into_beats(values, self.outputs_per_beat(code), self.output_values)
        return beats.view(np.uint8) if self.is_soft else np.packbits(beats, -1, bitorder="little")

    def unpack_output(self, beats: ArrayLike, code: int = 0) -> NDArray[np.int16]:
        """The bits or soft values at `output_positions`, from `(..., beats, output_bytes)`."""
        raw = np.ascontiguousarray(beats, dtype=np.uint8)
        if self.is_soft:
            values = raw.view(self._value_type)
        else:
            values = np.unpackbits(raw, -1, bitorder="little")
        stream = values[..., : self.outputs_per_beat(code)].reshape(*raw.shape[:-2], -1)
        return stream[..., self.output_positions(code)].astype(np.int16)

    def pack_request(self, code: int = 0, limit: int = 0) -> int:
        """`s_axis_tuser` for a frame. A limit of 0 stands for the design's `iterations`."""
        return _pack(self.request_fields, (code, limit))

    def pack_status(self, status: Status) -> int:
        """`m_axis_tuser` for a frame."""
        return _pack(self.status_fields, status)

    def unpack_status(self, tuser: int) -> Status:
        """The fields of `m_axis_tuser`."""
        fields = []
        for width in self.status_fields.values():
            tuser, value = divmod(tuser, 1 << width)
            fields.append(value)
        return Status(bool(fields[0]), fields[1], bool(fields[2]), fields[3])

    @property
    def _value_type(self) -> str:
        return f"<i{_ceil_div(self.value_bits, 8)}"


BUS_PORTS = [
    Port("s_axil_awaddr", "input", BUS_ADDRESS_BITS, "write address"),
    Port("s_axil_awvalid", "input", 1, "a write address is offered"),
    Port("s_axil_awready", "output", 1, "the core takes the address"),
    Port("s_axil_wdata", "input", BUS_DATA_BITS, "write data"),
    Port("s_axil_wstrb", "input", BUS_DATA_BITS // 8, "byte strobes; all must be set"),
    Port("s_axil_wvalid", "input", 1, "write data is offered"),
    Port("s_axil_wready", "output", 1, "the core takes the data"),
    Port("s_axil_bresp", "output", 2, "OKAY, or SLVERR for a refused write"),
    Port("s_axil_bvalid", "output", 1, "a write response is offered"),
    Port("s_axil_bready", "input", 1, "the master takes the response"),
    Port("s_axil_araddr", "input", BUS_ADDRESS_BITS, "read address"),
    Port("s_axil_arvalid", "input", 1, "a read address is offered"),
    Port("s_axil_arready", "output", 1, "the core takes the address"),
    Port("s_axil_rdata", "output", BUS_DATA_BITS, "at address 0, 1 while the core is empty"),
    Port("s_axil_rresp", "output", 2, "OKAY, or SLVERR for any other address"),
    Port("s_axil_rvalid", "output", 1, "read data is offered"),
    Port("s_axil_rready", "input", 1, "the master takes the data"),
]


def _ceil_div(total: int, part: int) -> int:
    return -(-total // part)


def _into_beats(values: NDArray[np.integer], used: int, room: int) -> NDArray[np.integer]:
    """The last axis cut into beats of `used` values, each filled up to `room` with zeros."""
    frames = [(0, 0)] * (values.ndim - 1)
    whole = np.pad(values, [*frames, (0, -values.shape[-1] % used)])
    beats = whole.reshape(*values.shape[:-1], whole.shape[-1] // used, used)
    return np.ascontiguousarray(np.pad(beats, [*frames, (0, 0), (0, room - used)]))


def _pack(fields: dict[str, int], values: tuple[int, ...]) -> int:
    word = 0
    for (name, width), value in reversed(list(zip(fields.items(), values, strict=True))):
        if not 0 <= value < 1 << width:
            raise ValueError(f"{name} = {value} does not fit this core's {width} bits for it")
        word = word << width | int(value)
    return word


def _packed(fields: dict[str, int]) -> tuple[int, str]:
    """The width of a port made of fields, and where each of them lies."""
    start, places = 0, []
    for name, width in fields.items():
        if width:
            span = f"{start + width - 1}:{start}" if width > 1 else start
            places.append(f"[{span}] {name.replace('_', ' ')}")
        start += width
    return start, ", ".join(places)
