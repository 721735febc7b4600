"""The input port: clipping, and making every packet a frame of the right length."""

from functools import partial
from typing import Any

from amaranth.hdl import Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from lowfloor.model.settings import DecoderSettings

from .arithmetic import clip
from .block import Block, replicate
from .circuits import copied, lookup, named
from .dimensions import Dimensions
from .interfaces import beats, header_layout
from .ports import LLR_BITS


class ChannelClip(Block):
    """On `take`, registers an input byte within the channel limit, or with `erase`, 0."""

    needs_reset = False

    def __init__(self, decoder: DecoderSettings) -> None:
        self._limit, value = decoder.channel_max, signed(decoder.channel_bits)
        super().__init__(
            {"llr": In(signed(LLR_BITS)), "take": In(1), "erase": In(1), "value": Out(value)}
        )

    def build(self, m: Module, platform: Any) -> None:
        clipped = clip(m, "clipped", self.llr, self._limit, len(self.value))
        with m.If(self.take):
            m.d.sync += self.value.eq(Mux(self.erase, 0, clipped))


class Framer(Block):
    """Turns packets of bytes on `i` into frames of channel values on `o`, a cycle later.

    A short packet is filled up with zeros and a long one is cut, and both are flagged. So is an
    unknown code, which is replaced by the first. The header is read with the first beat.
    """

    def __init__(self, size: Dimensions) -> None:
        self._size, header, values = size, header_layout(size), size.ports.input_bytes
        super().__init__(
            {
                "i": In(beats(values * LLR_BITS, header)),
                "o": Out(beats(values * size.decoder.channel_bits, header)),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        i, o, ports = self.i, self.o, self._size.ports
        lengths = [ports.input_beats(code) for code in range(len(ports.codes))]
        beat = Signal(range(max(2, *lengths)))
        filling = Signal()
        dropping = Signal()

        advance = named(m, "advance", ~o.valid | o.ready)
        step = named(m, "step", (filling | i.valid) & ~dropping)
        first = named(m, "first", beat == 0)
        unknown = named(m, "unknown_code", i.header.code >= len(lengths))
        code = named(m, "code", Mux(first, Mux(unknown, 0, i.header.code), o.header.code))
        final = named(m, "final", beat == lookup(code, [length - 1 for length in lengths]))
        wrong = Mux(first, unknown, o.header.framing_error) | (~filling & (i.last != final))

        m.d.comb += i.ready.eq(advance & ~filling)
        with m.If(advance):
            m.d.sync += o.valid.eq(step)
        with m.If(advance & step):
            m.d.sync += [o.last.eq(final), beat.eq(Mux(final, 0, beat + 1))]
            m.d.sync += [o.header.code.eq(code), o.header.framing_error.eq(wrong)]
            m.d.sync += filling.eq(~final & (filling | i.last))
            m.d.sync += dropping.eq(final & ~filling & ~i.last)
            with m.If(first):
                m.d.sync += copied(o.header, i.header, "limit", "id")
        with m.Elif(advance & i.valid & i.last):
            m.d.sync += dropping.eq(0)

        build = partial(ChannelClip, self._size.decoder)
        wires = {"llr": i.data, "take": advance, "erase": filling, "value": o.data}
        replicate(m, platform, "channel_clip", build, ports.input_bytes, **wires)
