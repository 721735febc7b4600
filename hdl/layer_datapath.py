"""The datapath of the layer architecture: APP registers, wired to the check processors."""

from functools import partial, reduce
from operator import xor
from typing import Any, NamedTuple

from amaranth.hdl import Array, Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from .block import Block, replicate
from .circuits import add_ram, cases, delayed, lookup, named, sign_extended, top_bits
from .dimensions import Dimensions, index_bits
from .folding import RowPass
from .interfaces import field_bits
from .layer_lane import LayerLane


class Wiring(NamedTuple):
    """A pass, the lanes of its code, and the places that no earlier pass of its row renews."""

    source: RowPass
    width: int
    fresh: int


def wirings(size: Dimensions) -> list[Wiring]:
    """The passes of all codes, by the numbers that the pass ROM gives them."""
    result = []
    for folded in size.folds:
        fresh = dict.fromkeys(range(len(folded.rows)), (1 << size.degree) - 1)
        for each in folded.passes:
            result.append(Wiring(each, folded.width, fresh[each.row]))
            fresh[each.row] &= ~_renewed(each)
    return result


class LayerDatapath(Block):
    """Runs the pass `number`, which must hold for four cycles, with `commit` in the last.

    Each circulant's shift is wiring, so there is no shifter. `first` marks a frame's first
    iteration. `satisfied` tells whether the signs of the cycle before met all checks of `code`.
    `load` puts `channel` into the word `load_word`; `result` is the word `result_word`.
    """

    def __init__(self, size: Dimensions) -> None:
        self._size, self._wirings, bits = size, wirings(size), field_bits(size)
        super().__init__(
            {
                "number": In(index_bits(len(self._wirings))),
                "first": In(1),
                "commit": In(1),
                "code": In(bits["code"]),
                "satisfied": Out(1),
                "load": In(1),
                "load_word": In(bits["word"]),
                "channel": In(size.lanes * size.decoder.channel_bits),
                "result_word": In(bits["word"]),
                "result": Out(size.lanes * size.result_bits),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        size, decoder = self._size, self._size.decoder
        bits = decoder.app_bits
        apps = self._words("app", size.words, bits)
        gathered = self._words("gathered", size.degree, bits)
        updated = self._words("updated", size.degree, bits)
        self._add_lanes(m, platform, gathered, updated)

        for each in cases(m, self.number, self._wirings):
            for place, edge in enumerate(each.source.edges):
                used = apps[edge.word][: each.width * bits]
                m.d.sync += gathered[place].eq(used.rotate_right(edge.shift * bits))
                if edge in each.source.renews:
                    back = updated[place][: each.width * bits].rotate_left(edge.shift * bits)
                    with m.If(self.commit):
                        m.d.sync += apps[edge.word].eq(back)

        channel = named(m, "widened", sign_extended(self.channel, decoder.channel_bits, bits))
        for word, app in enumerate(apps):
            with m.If(self.load & (self.load_word == word)):
                m.d.sync += app.eq(channel)
        results = Array(top_bits(app, bits, size.result_bits) for app in apps)
        m.d.comb += self.result.eq(results[self.result_word])
        self._check_parity(
            m, [named(m, f"signs_{k}", top_bits(app, bits, 1)) for k, app in enumerate(apps)]
        )

    def _words(self, name: str, count: int, bits: int) -> list[Signal]:
        width = self._size.lanes * bits
        return [Signal(width, name=f"{name}_{k}", reset_less=True) for k in range(count)]

    def _add_lanes(
        self, m: Module, platform: Any, gathered: list[Signal], updated: list[Signal]
    ) -> None:
        """The lanes, and a message RAM for each place in a row."""
        size, passes = self._size, [each.source for each in self._wirings]
        rows = [each.row for each in passes]
        row = named(m, "row", lookup(self.number, rows))
        used = self._mask(m, "used", [(1 << len(each.edges)) - 1 for each in passes])
        fresh = self._mask(m, "fresh", [each.fresh for each in self._wirings])
        renewed = self._mask(m, "renewed", [_renewed(each) for each in passes])

        words = {"used": used, "fresh": named(m, "unwritten", Mux(self.first, fresh, 0))}
        width = size.lanes * size.decoder.message_bits
        for k in range(size.degree):
            store, load = add_ram(m, f"message_ram_{k}", width, max(rows) + 1)
            m.d.comb += [
                store.en.eq(self.commit & renewed[k]),
                store.addr.eq(row),
                load.addr.eq(row),
            ]
            words |= {f"app_{k}": gathered[k], f"old_{k}": load.data}
            words |= {f"updated_{k}": updated[k], f"new_{k}": store.data}
        replicate(m, platform, "lane", partial(LayerLane, size), size.lanes, **words)

    def _mask(self, m: Module, name: str, masks: list[int]) -> Signal:
        mask = Signal(self._size.degree, name=name, reset_less=True)
        m.d.sync += mask.eq(lookup(self.number, masks))
        return mask

    def _check_parity(self, m: Module, signs: list[Value]) -> None:
        violated = []
        for number, folded in enumerate(self._size.folds):
            sums = [
                reduce(xor, (signs[e.word][: folded.width].rotate_right(e.shift) for e in row))
                for row in folded.rows
            ]
            violated.append(delayed(m, f"violated_{number}", Cat(each.any() for each in sums)))
        for number in cases(m, self.code, range(len(violated))):
            m.d.comb += self.satisfied.eq(~violated[number].any())


def _renewed(source: RowPass) -> int:
    return sum(1 << place for place, edge in enumerate(source.edges) if edge in source.renews)
