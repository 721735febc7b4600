"""The memory of the check messages, whole or compressed."""

from functools import partial
from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from .block import Block, replicate
from .circuits import add_ram, delayed, interleaved, top_bits
from .dimensions import Dimensions, index_bits
from .interfaces import read_steps, write_steps
from .stages import SUBTRACT, write_stages


class MessageMemory(Block):
    """The last message on each edge, for each frame in flight.

    `old` holds the messages of a read in the stage SUBTRACT: 0 until the frame has written them.
    `new` is written in the stage `settled`. With `compress_messages` only its signs are kept,
    beside the `record` of each pass.
    """

    def __init__(self, size: Dimensions) -> None:
        self._size, bits = size, size.lanes * size.decoder.message_bits
        super().__init__(
            {
                "read": In(read_steps(size)),
                "write": In(write_steps(size)),
                "old": Out(bits),
                "new": In(bits),
                "record": In(size.lanes * size.record_bits),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        if self._size.design.hardware.compress_messages:
            stored = self._expanded(m, platform)
        else:
            stored = self._by_edge(m, self.new, SUBTRACT - 2)
        fresh = delayed(m, "fresh", self.read.fresh_message, SUBTRACT - 1)
        m.d.comb += self.old.eq(delayed(m, "old", Mux(fresh, 0, stored)))

    def _by_edge(self, m: Module, data: Value, read_stage: int) -> Value:
        """A RAM with a word for each edge. The word that it reads comes a stage later."""
        size, read, write = self._size, self.read, self.write
        stages = write_stages(size.decoder)
        wait = stages.settled - stages.recall
        store, load = add_ram(m, "message_ram", len(data), size.slots * size.messages)
        m.d.comb += [
            store.en.eq(delayed(m, "valid", write.valid, wait, reset=True)),
            store.addr.eq(delayed(m, "store", self._address(write, write.message), wait)),
            store.data.eq(data),
            load.addr.eq(delayed(m, "load", self._address(read, read.message), read_stage)),
        ]
        return load.data

    def _expanded(self, m: Module, platform: Any) -> Value:
        size, read, write = self._size, self.read, self.write
        stage = SUBTRACT - 3
        signs = self._by_edge(m, top_bits(self.new, size.decoder.message_bits, 1), stage)
        store, load = add_ram(m, "record_ram", len(self.record), size.slots * size.passes)
        m.d.comb += [
            store.en.eq(delayed(m, "first", write.first, reset=True)),
            store.addr.eq(delayed(m, "store_record", self._address(write, write.record))),
            store.data.eq(self.record),
            load.addr.eq(delayed(m, "load_record", self._address(read, read.record), stage)),
        ]
        expanded = Signal.like(self.old)
        replicate(
            m,
            platform,
            "expander",
            partial(Expander, size),
            size.lanes,
            record=load.data,
            negative=signs,
            place=delayed(m, "place", read.record_place, stage + 1),
            message=expanded,
        )
        return expanded

    def _address(self, step: Any, index: Value) -> Value:
        return interleaved(index, (step.slot, self._size.slots))


class Expander(Block):
    """The message to the variable at `place`, a cycle after its check's record and its sign."""

    needs_reset = False

    def __init__(self, size: Dimensions) -> None:
        super().__init__(
            {
                "record": In(size.record_bits),
                "negative": In(1),
                "place": In(index_bits(size.degree)),
                "message": Out(signed(size.decoder.message_bits)),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        bits = len(self.message) - 1
        record = delayed(m, "record", self.record)
        least, second, least_place = record[:bits], record[bits : 2 * bits], record[2 * bits :]
        size = Signal(bits)
        m.d.comb += [
            size.eq(Mux(delayed(m, "place", self.place) == least_place, second, least)),
            self.message.eq(Mux(delayed(m, "negative", self.negative), -size, size)),
        ]
