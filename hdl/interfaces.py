"""The signals between the core's blocks, each seen from the block that drives `valid` or `addr`."""

from collections.abc import Iterable
from typing import Any

from amaranth.hdl import Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .circuits import interleaved
from .dimensions import Dimensions, index_bits
from .ports import Port


def field_bits(size: Dimensions) -> dict[str, int]:
    """The width of every index and count that travels between blocks."""
    return {
        "code": index_bits(len(size.folds)),
        "context": index_bits(size.contexts),
        "slot": index_bits(size.slots),
        "word": index_bits(size.words),
        "message": index_bits(size.messages),
        "record": index_bits(size.passes),
        "place": index_bits(size.degree),
        "shift": index_bits(size.lanes),
        "iteration": size.ports.iteration_bits,
    }


def header_layout(size: Dimensions) -> data.StructLayout:
    """What is known of a frame before it is decoded. A `limit` of 0 sets no limit of its own."""
    bits = field_bits(size)
    return data.StructLayout(
        {
            "code": bits["code"],
            "limit": bits["iteration"],
            "id": max(1, size.design.hardware.frame_id_bits),
            "framing_error": 1,
        }
    )


def status_layout(size: Dimensions) -> data.StructLayout:
    """What is known of a frame after it is decoded."""
    outcome = {"success": 1, "iterations": size.ports.iteration_bits}
    return data.StructLayout({**header_layout(size).members, **outcome})


def beats(bits: int, header: data.StructLayout) -> wiring.Signature:
    """A stream of frames. The header is complete with the last beat."""
    return _outputs(valid=1, data=bits, last=1, header=header, ready=In(1))


def jobs(size: Dimensions) -> wiring.Signature:
    """A stream of frames that wait in the channel memory."""
    bits = field_bits(size)
    return _outputs(
        valid=1, context=bits["context"], code=bits["code"], limit=bits["iteration"], ready=In(1)
    )


def verdicts(size: Dimensions) -> wiring.Signature:
    """A strobe for each frame whose result is complete in the result memory."""
    bits = field_bits(size)
    return _outputs(valid=1, context=bits["context"], success=1, iterations=bits["iteration"])


def finished_frames(size: Dimensions) -> wiring.Signature:
    """A stream of frames that wait in the result memory."""
    context = field_bits(size)["context"]
    return _outputs(valid=1, context=context, status=status_layout(size), ready=In(1))


def channel_reads(size: Dimensions) -> wiring.Signature:
    """Reading the channel memory. The data comes a cycle later."""
    bits, width = field_bits(size), size.lanes * size.decoder.channel_bits
    return _outputs(context=bits["context"], word=bits["word"], data=In(width))


def result_writes(size: Dimensions) -> wiring.Signature:
    """Writing the top bits of APP values, in natural order, as an iteration leaves them."""
    bits = field_bits(size)
    return _outputs(
        valid=1,
        context=bits["context"],
        iteration=bits["iteration"],
        word=bits["word"],
        data=size.lanes * size.result_bits,
    )


def result_address(size: Dimensions, context: Value, iteration: Value, word: Value) -> Value:
    """Where a memory of results holds a word."""
    return interleaved(word, (context, size.contexts), (iteration, size.snapshots))


def rom_reads(depth: int, layout: data.StructLayout) -> wiring.Signature:
    """Reading a ROM. The word comes a cycle later, and stays while `en` is low."""
    return _outputs(addr=index_bits(depth), en=Out(1, init=1), data=In(layout))


def read_steps(size: Dimensions) -> wiring.Signature:
    """The read of this cycle, in stage 0. `bank` alternates from pass to pass."""
    bits = field_bits(size)
    shared = ("code", "context", "slot", "word", "shift", "message", "record", "place")
    flags = dict.fromkeys(("valid", "last", "bank", "fresh_word", "fresh_message"), 1)
    return _outputs(**flags, record_place=bits["place"], **{name: bits[name] for name in shared})


def write_steps(size: Dimensions) -> wiring.Signature:
    """The write of this cycle, in the stage `recall`.

    `first` marks a pass's first write. `reports` marks the last write of an iteration that the
    parity check must judge, and `final` an iteration at the frame's limit.
    """
    bits = field_bits(size)
    shared = ("code", "context", "slot", "word", "message", "record", "place", "iteration")
    flags = dict.fromkeys(("valid", "first", "bank", "reports", "final"), 1)
    return _outputs(**flags, unshift=bits["shift"], **{name: bits[name] for name in shared})


def engine_members(size: Dimensions) -> dict[str, wiring.Member]:
    """The ports that the engines of both architectures have."""
    return {
        "job": In(jobs(size)),
        "channel": Out(channel_reads(size)),
        "result": Out(result_writes(size)),
        "verdict": Out(verdicts(size)),
    }


def port_members(ports: Iterable[Port], prefix: str = "") -> dict[str, wiring.Member]:
    """Ports of the Verilog module as members of a component, named without the prefix."""
    return {
        port.name.removeprefix(prefix): (In if port.direction == "input" else Out)(port.width)
        for port in ports
    }


def _outputs(**members: Any) -> wiring.Signature:
    return wiring.Signature(
        {
            name: member if isinstance(member, wiring.Member) else Out(member)
            for name, member in members.items()
        }
    )
