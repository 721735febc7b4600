"""The channel memory, and writing block columns into it."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from .block import Block
from .circuits import add_ram, cases, interleaved, lanes_of, lookup, named
from .dimensions import Dimensions, index_bits
from .interfaces import beats, channel_reads, field_bits, header_layout
from .word_order import marked_words, regrouped


class Loader(Block):
    """Stores the block columns on `i` in `context`, a word a cycle, while there is `room`.

    Shortened bits are stored as certain zeros. `loaded` strobes with a frame's last word.
    """

    def __init__(self, size: Dimensions) -> None:
        self._size = size
        column = size.ports.largest_z * size.decoder.channel_bits
        super().__init__(
            {
                "i": In(beats(column, header_layout(size))),
                "room": In(1),
                "context": In(field_bits(size)["context"]),
                "loaded": Out(1),
                "channel": In(channel_reads(size)),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        size, i, channel = self._size, self.i, self.channel
        parts = [folded.parts for folded in size.folds]
        word = Signal.like(channel.word, name="word")
        part = Signal(index_bits(max(parts)))
        ends_column = named(m, "ends_column", part == lookup(i.header.code, [n - 1 for n in parts]))

        store, load = add_ram(m, "channel_ram", len(channel.data), size.contexts * size.words)
        m.d.comb += [
            i.ready.eq(self.room & ends_column),
            self.loaded.eq(i.valid & i.ready & i.last),
            store.en.eq(i.valid & self.room),
            store.addr.eq(interleaved(word, (self.context, size.contexts))),
            store.data.eq(self._word_values(m, word, part)),
            load.addr.eq(interleaved(channel.word, (channel.context, size.contexts))),
            channel.data.eq(load.data),
        ]
        with m.If(store.en):
            m.d.sync += word.eq(Mux(self.loaded, 0, word + 1))
            m.d.sync += part.eq(Mux(ends_column, 0, part + 1) if max(parts) > 1 else 0)

    def _word_values(self, m: Module, word: Value, part: Value) -> Value:
        size, code = self._size, self.i.header.code
        decoder, bits = size.decoder, size.decoder.channel_bits
        received = Signal.like(self.channel.data, name="received")
        for parts, width in cases(m, code, [(each.parts, each.width) for each in size.folds]):
            words = lanes_of(regrouped(self.i.data, bits, parts, parts * width), width * bits)
            for index in cases(m, part, range(parts)):
                m.d.comb += received.eq(words[index])

        values = named(m, "values", received)
        certain = sum(decoder.channel_max << lane * bits for lane in range(size.lanes))
        shortened = [(folded, folded.code.shortened) for folded in size.folds]
        for mask in marked_words(m, code, word, shortened, bits):
            m.d.comb += values.eq(received & ~Const(mask, len(values)) | certain & mask)
        return values
