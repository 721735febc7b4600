"""The check processor for one check, one variable a cycle."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from .arithmetic import add_message, new_app, q_shape
from .block import Block
from .circuits import delayed, named
from .dimensions import Dimensions, index_bits
from .min_sum import MinSum
from .stages import ACCUMULATE, write_stages
from .sum_product import SumProduct, kept_bits


def buffered_bits(size: Dimensions) -> int:
    """The bits that a lane leaves in the Q buffer for each variable."""
    decoder = size.decoder
    return kept_bits(decoder) if decoder.rule == "spa" else q_shape(decoder).width


class Lane(Block):
    """Takes the old message out of each APP value of a pass, and then adds the new one.

    Ports, with their stages
    ------------------------
    app, old (SUBTRACT)
        A variable's APP value, and the message that this check last sent it.
    updated (clip)
        Its new APP value.
    new (settled)
        The message to store.

    The other ports are those of `MinSum` or `SumProduct`.
    """

    needs_reset = False

    def __init__(self, size: Dimensions) -> None:
        self._size, decoder = size, size.decoder
        app, message = signed(decoder.app_bits), signed(decoder.message_bits)
        members = {
            "app": In(app),
            "old": In(message),
            "clear": In(1),
            "last": In(1),
            "keep": Out(buffered_bits(size)),
            "kept": In(buffered_bits(size)),
            "updated": Out(app),
            "new": Out(message),
        }
        if decoder.rule == "spa":
            members["write_first"] = In(1)
        else:
            members["place"] = members["write_place"] = In(index_bits(size.degree))
        if size.design.hardware.compress_messages:
            members["record"] = Out(size.record_bits)
        super().__init__(members)

    def build(self, m: Module, platform: Any) -> None:
        decoder = self._size.decoder
        rule = SumProduct(decoder) if decoder.rule == "spa" else MinSum(self._size)
        m.submodules.rule = rule
        for name, member in rule.signature.members.items():
            if name in self.signature.members:
                inner, outer = getattr(rule, name), getattr(self, name)
                m.d.comb += inner.eq(outer) if member.flow == In else outer.eq(inner)

        q = Signal(q_shape(decoder), reset_less=True)
        m.d.sync += q.eq(self.app - self.old)
        m.d.comb += rule.q.eq(q)

        negative = named(m, "negative", self._parity(m, q) ^ rule.q_back[-1])
        total = delayed(
            m, "total", add_message(m, "total", decoder, rule.q_back, rule.size, negative)
        )
        updated = new_app(m, "clipped", self._size, total)
        m.d.comb += self.updated.eq(updated)

        if decoder.write_back == "applied":
            before = delayed(m, "before", rule.q_back[: decoder.message_bits], 2)
            m.d.comb += self.new.eq(delayed(m, "after", updated[: decoder.message_bits]) - before)
        else:
            size = delayed(m, "sent_size", rule.size, 2)
            m.d.comb += self.new.eq(Mux(delayed(m, "negative", negative, 2), -size, size))

    def _parity(self, m: Module, q: Signal) -> Signal:
        """Whether the pass has an odd number of negative Q values, in the stage `add`."""
        parity = Signal(reset_less=True)
        held_parity = Signal(reset_less=True)
        following = named(m, "next_parity", parity ^ delayed(m, "q_sign", q[-1]))
        m.d.sync += parity.eq(following & ~self.clear)
        with m.If(self.last):
            m.d.sync += held_parity.eq(following)
        wait = write_stages(self._size.decoder).add - (ACCUMULATE + 1)
        return delayed(m, "parity", held_parity, wait)
