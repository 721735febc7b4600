"""The check processor for one check, all of its variables at once."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from .arithmetic import (
    add_message,
    box_plus,
    certain,
    is_less,
    magnitude,
    message_size,
    new_app,
    q_shape,
    size_from_q,
)
from .block import Block
from .circuits import delayed, named
from .dimensions import Dimensions


class LayerLane(Block):
    """Renews all messages of a check. Its outputs hold two cycles after its inputs.

    Variable k has the ports `app_k`, `old_k`, `updated_k` and `new_k`, as in `Lane`. It counts only
    if bit k of `used` is set, and bit k of `fresh` puts 0 in place of `old_k`.
    """

    needs_reset = False

    def __init__(self, size: Dimensions) -> None:
        self._size, self._decoder = size, size.decoder
        app, message = signed(self._decoder.app_bits), signed(self._decoder.message_bits)
        members = {"used": In(size.degree), "fresh": In(size.degree)}
        for k in range(size.degree):
            members |= {f"app_{k}": In(app), f"old_{k}": In(message)}
            members |= {f"updated_{k}": Out(app), f"new_{k}": Out(message)}
        super().__init__(members)

    def build(self, m: Module, platform: Any) -> None:
        decoder = self._decoder
        early = [Signal(q_shape(decoder), name=f"q_{k}") for k in range(self._size.degree)]
        for k, q in enumerate(early):
            old = Mux(self.fresh[k], 0, getattr(self, f"old_{k}"))
            m.d.comb += q.eq(getattr(self, f"app_{k}") - old)
        sizes = self._sum_product(m, early) if decoder.rule == "spa" else self._min_sum(m, early)

        qs = [delayed(m, q.name, q) for q in early]
        parity = delayed(m, "parity", (Cat(q[-1] for q in qs) & self.used).xor())
        for k, (q, size) in enumerate(zip(qs, sizes, strict=True)):
            negative = named(m, f"negative_{k}", parity ^ q[-1])
            total = add_message(m, f"total_{k}", decoder, q, size, negative)
            updated = new_app(m, f"clipped_{k}", self._size, total)
            new = updated - q if decoder.write_back == "applied" else Mux(negative, -size, size)
            m.d.comb += [
                getattr(self, f"updated_{k}").eq(updated),
                getattr(self, f"new_{k}").eq(new),
            ]

    def _min_sum(self, m: Module, qs: list[Signal]) -> list[Value]:
        full = self._decoder.message_max
        sizes = self._registered(
            m, [size_from_q(m, f"size_{k}", self._decoder, q) for k, q in enumerate(qs)], full
        )
        least, second = _two_minima(m, "minima", sizes, Const(full))
        least, second = named(m, "least", least), delayed(m, "second", second)
        held = delayed(m, "least", least)
        return [
            named(m, f"sent_{k}", Mux(size == held, second, held)) for k, size in enumerate(sizes)
        ]

    def _sum_product(self, m: Module, qs: list[Signal]) -> list[Value]:
        """Rounded box-plus must fold inwards from both ends, so it cannot be a tree."""
        decoder, nothing = self._decoder, Const(certain(self._decoder))
        sizes = self._registered(m, [magnitude(q) for q in qs], nothing.value)
        before, after = [nothing], [nothing]
        for k in range(len(sizes) - 1):
            before.append(box_plus(m, f"before_{k}", decoder, before[-1], sizes[k]))
            joined = box_plus(m, f"after_{k}", decoder, after[0], sizes[-1 - k])
            after.insert(0, named(m, f"beyond_{k}", Mux(self.used[-1 - k], joined, nothing)))
        heard = [box_plus(m, f"heard_{k}", decoder, before[k], after[k]) for k in range(len(qs))]
        return [
            message_size(m, f"sent_{k}", decoder, delayed(m, each.name, each))
            for k, each in enumerate(heard)
        ]

    def _registered(self, m: Module, sizes: Sequence[Value], unused: int) -> list[Value]:
        return [
            delayed(m, f"measured_{k}", Mux(self.used[k], size, unused))
            for k, size in enumerate(sizes)
        ]


def _two_minima(m: Module, name: str, sizes: Sequence[Value], full: Value) -> tuple[Value, Value]:
    """The smallest and the second smallest size, from a tree."""
    if len(sizes) == 1:
        return sizes[0], full
    half = len(sizes) // 2
    a, a_second = _two_minima(m, f"{name}_0", sizes[:half], full)
    b, b_second = _two_minima(m, f"{name}_1", sizes[half:], full)
    wins = named(m, f"{name}_wins", is_less(a, b))
    second = Mux(wins, _smaller(b, a_second), _smaller(a, b_second))
    return named(m, f"{name}_least", Mux(wins, a, b)), named(m, f"{name}_second", second)


def _smaller(a: Value, b: Value) -> Value:
    return a if isinstance(b, Const) else Mux(is_less(a, b), a, b)
