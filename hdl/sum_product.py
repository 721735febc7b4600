"""The message sizes of one check under the sum-product rule, one variable a cycle."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Shape, Signal
from amaranth.lib.wiring import In, Out

from lowfloor.model.settings import DecoderSettings

from .arithmetic import box_plus, certain, magnitude, message_size, q_shape
from .block import Block
from .circuits import delayed


def kept_bits(decoder: DecoderSettings) -> int:
    """The width of a Q value with the box-plus of those before it."""
    return q_shape(decoder).width + Shape.cast(range(certain(decoder) + 1)).width


class SumProduct(Block):
    """Folds box-plus forwards over a pass's reads, and backwards over its writes.

    The writes must come in the reverse order of the reads. The ports are those of `MinSum`, but
    for `write_first` (stage recall + 1), which marks a pass's first write.
    """

    needs_reset = False

    def __init__(self, decoder: DecoderSettings) -> None:
        self._decoder = decoder
        super().__init__(
            {
                "q": In(q_shape(decoder)),
                "clear": In(1),
                "keep": Out(kept_bits(decoder)),
                "kept": In(kept_bits(decoder)),
                "write_first": In(1),
                "q_back": Out(q_shape(decoder)),
                "size": Out(decoder.message_bits - 1),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        decoder, nothing = self._decoder, certain(self._decoder)
        forward = Signal(range(nothing + 1), reset_less=True)
        arriving = delayed(m, "arriving", magnitude(self.q))
        m.d.sync += forward.eq(
            Mux(self.clear, nothing, box_plus(m, "on", decoder, forward, arriving))
        )
        m.d.comb += self.keep.eq(Cat(delayed(m, "q", self.q), forward))

        kept_q, kept_forward = self.kept[: len(self.q)], self.kept[len(self.q) :]
        backward = Signal.like(forward)
        leaving = delayed(m, "leaving", magnitude(kept_q))
        m.d.sync += backward.eq(
            Mux(self.write_first, nothing, box_plus(m, "back", decoder, backward, leaving))
        )
        heard = box_plus(m, "heard", decoder, delayed(m, "before", kept_forward), backward)
        size = message_size(m, "message", decoder, delayed(m, "heard", heard))
        m.d.comb += [
            self.size.eq(delayed(m, "size", size)),
            self.q_back.eq(delayed(m, "kept_q", kept_q, 3)),
        ]
