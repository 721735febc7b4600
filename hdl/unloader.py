"""The result memory, and reading block columns out of it."""

from typing import Any

import numpy as np
from amaranth.hdl import Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from .block import Block
from .circuits import add_ram, cases, lanes_of, lookup, named
from .dimensions import Dimensions, index_bits
from .interfaces import beats, finished_frames, result_address, result_writes, status_layout
from .word_order import marked_words, regrouped


class Unloader(Block):
    """Sends the results of each `frame` on `o`, a block column a beat, and stands still on a stall.

    A beat is 0 above its column, and at the positions that the core does not report. The frame is
    taken, which frees its context, when its last word is read.
    """

    def __init__(self, size: Dimensions) -> None:
        self._size = size
        super().__init__(
            {
                "result": In(result_writes(size)),
                "frame": In(finished_frames(size)),
                "o": Out(beats(size.ports.largest_z * size.result_bits, status_layout(size))),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        size, result, frame, o = self._size, self.result, self.frame, self.o
        advance = named(m, "advance", ~o.valid | o.ready)
        word = Signal.like(result.word, name="word")
        lasts = [
            size.ports.output_columns(code) * each.parts - 1 for code, each in enumerate(size.folds)
        ]
        last = named(m, "last", word == lookup(frame.status.code, lasts))

        store, load = add_ram(m, "result_ram", len(result.data), size.result_words)
        m.d.comb += [
            store.en.eq(result.valid),
            store.addr.eq(result_address(size, result.context, result.iteration, result.word)),
            store.data.eq(result.data),
            load.en.eq(advance & frame.valid),
            load.addr.eq(result_address(size, frame.context, frame.status.iterations, word)),
            frame.ready.eq(advance & last),
        ]

        fetched = Signal()
        fetched_word = Signal.like(word)
        fetched_last = Signal()
        status = Signal(frame.status.shape())
        with m.If(advance):
            m.d.sync += [fetched.eq(frame.valid), fetched_word.eq(word), fetched_last.eq(last)]
            m.d.sync += [status.eq(frame.status), o.header.eq(status), o.last.eq(fetched_last)]
            m.d.sync += o.valid.eq(0)
            with m.If(frame.valid):
                m.d.sync += word.eq(Mux(last, 0, word + 1))
        values = self._reported(m, load.data, status.code, fetched_word)
        self._gather_column(m, advance & fetched, values, status.code)

    def _reported(self, m: Module, stored: Value, code: Value, word: Value) -> Value:
        size = self._size
        silent = []
        for number, folded in enumerate(size.folds):
            positions = np.arange(size.ports.output_columns(number) * folded.code.z)
            silent.append((folded, np.setdiff1d(positions, size.ports.output_positions(number))))
        values = named(m, "values", stored)
        for mask in marked_words(m, code, word, silent, size.result_bits):
            m.d.comb += values.eq(stored & ~Const(mask, len(stored)))
        return values

    def _gather_column(self, m: Module, take: Value, values: Value, code: Value) -> None:
        bits, o = self._size.result_bits, self.o
        shapes = [(folded.parts, folded.width) for folded in self._size.folds]
        words = Signal(len(o.data), reset_less=True)
        part = Signal(index_bits(max(parts for parts, _ in shapes)))
        with m.If(take):
            for parts, width in cases(m, code, shapes):
                places = lanes_of(words, width * bits)
                for index in cases(m, part, range(parts)):
                    m.d.sync += [places[index].eq(values), part.eq((index + 1) % parts)]
                    m.d.sync += o.valid.eq(index == parts - 1)
        for parts, width in cases(m, o.header.code, shapes):
            m.d.comb += o.data.eq(regrouped(words, bits, width, parts * width))
