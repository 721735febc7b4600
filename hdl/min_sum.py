"""The message sizes of one check under the min-sum rule, one variable a cycle."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from .arithmetic import is_less, q_shape, size_from_q
from .block import Block
from .circuits import delayed, named
from .dimensions import Dimensions, index_bits


class MinSum(Block):
    """Finds the two smallest sizes of a pass, and gives each variable the smallest of the others.

    Scale, offset and limit keep sizes in order, so they come first and the comparisons are narrow.

    Ports, with their stages
    ------------------------
    q (MEASURE)
        A variable's value without this check's message.
    clear, last, place (ACCUMULATE)
        `last` marks a pass's last variable. `clear` is high then, and between passes.
    keep (keep), kept (recall + 1)
        What the Q buffer stores for a variable, and hands back for its write.
    write_place (recall + 1)
        The `place` of the variable being written.
    q_back, size (add)
        Its Q value and the size of its message.
    record (ACCUMULATE + 1)
        The two minima and the place of the first, until the next pass ends.
    """

    needs_reset = False

    def __init__(self, size: Dimensions) -> None:
        self._decoder = decoder = size.decoder
        q, place = q_shape(decoder), index_bits(size.degree)
        super().__init__(
            {
                "q": In(q),
                "clear": In(1),
                "last": In(1),
                "place": In(place),
                "keep": Out(q.width),
                "kept": In(q.width),
                "write_place": In(place),
                "q_back": Out(q),
                "size": Out(decoder.message_bits - 1),
                "record": Out(size.record_bits),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        size = delayed(m, "measured", size_from_q(m, "measured", self._decoder, self.q))
        least, second, least_place = self._two_minima(m, size)
        smallest_other = Mux(self.write_place == least_place, second, least)
        m.d.comb += [
            self.keep.eq(self.q),
            self.q_back.eq(delayed(m, "kept", self.kept)),
            self.size.eq(delayed(m, "size", smallest_other)),
            self.record.eq(Cat(least, second, least_place)),
        ]

    def _two_minima(self, m: Module, size: Signal) -> list[Signal]:
        """The minima of the pass before, held while those of this pass are gathered."""
        least = Signal.like(size)
        second = Signal.like(size)
        least_place = Signal(len(self.place), reset_less=True)
        wins = named(m, "wins", is_less(size, least))
        following = [
            named(m, "next_least", Mux(wins, size, least)),
            named(m, "next_second", Mux(wins, least, Mux(is_less(size, second), size, second))),
            named(m, "next_place", Mux(wins, self.place, least_place)),
        ]
        m.d.sync += Cat(least, second, least_place).eq(Cat(following))
        with m.If(self.clear):
            m.d.sync += [each.eq(self._decoder.message_max) for each in (least, second)]

        held = [
            Signal.like(each, name=f"held_{each.name}") for each in (least, second, least_place)
        ]
        with m.If(self.last):
            m.d.sync += Cat(held).eq(Cat(following))
        return held
