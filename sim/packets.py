"""The model as the ports see it: from channel values to input packets to the core's answers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lowfloor.hdl.ports import PortLayout, Status
from lowfloor.model.decoding import decode

from .testbench.vectors import Packet


@dataclass(frozen=True, eq=False)
class Request:
    """What the core takes an input packet to mean."""

    code: int
    limit: int
    framing_error: bool
    channel: NDArray[np.int8]


def input_packets(layout: PortLayout, channel: ArrayLike, code: int = 0) -> list[Packet]:
    """A packet for each of `(frames, n)` channel values, which are clipped to a byte."""
    byte = np.iinfo(np.int8)
    beats = layout.pack_input(np.clip(channel, byte.min, byte.max), code)
    user = layout.pack_request(code)
    return [Packet(frame.tobytes(), user) for frame in beats]


def read_request(layout: PortLayout, packet: Packet) -> Request:
    """The packet's meaning: missing beats are 0, extra ones dropped, an unknown code is code 0."""
    limit, asked_code = divmod(packet.user, 2**layout.code_bits)
    code = asked_code if asked_code < len(layout.codes) else 0
    size = layout.input_beats(code) * layout.input_bytes
    beats = np.frombuffer(packet.data[:size].ljust(size, b"\0"), np.int8)
    values = beats.reshape(-1, layout.input_bytes)[:, : layout.llrs_per_beat(code)]
    most = layout.design.decoder.iterations
    return Request(
        code,
        min(limit or most, most),
        framing_error=code != asked_code or len(packet.data) != size,
        channel=values.ravel()[: layout.codes[code].n],
    )


def model_answers(layout: PortLayout, packets: Sequence[Packet]) -> list[Packet]:
    """The packet with which the core must answer each of these."""
    requests = [read_request(layout, packet) for packet in packets]
    alike = defaultdict(list)
    for number, request in enumerate(requests):
        alike[request.code, request.limit].append(number)

    answers = {}
    for (code, limit), numbers in alike.items():
        design = layout.design.modes[code].changed(iterations=limit)
        decoded = decode(design, np.stack([requests[i].channel for i in numbers]), quantized=True)
        rows = zip(numbers, decoded.success.tolist(), decoded.iterations.tolist(), strict=True)
        for (number, success, iterations), beats in zip(
            rows, layout.pack_output(decoded.app, code), strict=True
        ):
            status = Status(success, iterations, requests[number].framing_error, code)
            user = layout.pack_status(status)
            answers[number] = Packet(beats.tobytes(), user, packets[number].id)
    return [answers[number] for number in range(len(packets))]
