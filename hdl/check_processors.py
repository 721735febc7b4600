"""The check processors of a layer's checks, with the buffer for their Q values."""

from functools import partial
from typing import Any

from amaranth.hdl import Cat, Module
from amaranth.lib.wiring import In, Out

from .block import Block, replicate
from .circuits import add_ram, delayed
from .dimensions import Dimensions
from .interfaces import read_steps, write_steps
from .lane import Lane, buffered_bits
from .stages import ACCUMULATE, write_stages


class CheckProcessors(Block):
    """One `Lane` for each check; the data ports are words of the lanes' ports.

    The Q buffer has two banks, so that one pass is read while the one before it is written.
    """

    def __init__(self, size: Dimensions) -> None:
        self._size, decoder = size, size.decoder
        app, messages = size.lanes * decoder.app_bits, size.lanes * decoder.message_bits
        super().__init__(
            {
                "read": In(read_steps(size)),
                "write": In(write_steps(size)),
                "app": In(app),
                "old": In(messages),
                "updated": Out(app),
                "new": Out(messages),
                "record": Out(size.lanes * size.record_bits),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        size, read, write = self._size, self.read, self.write
        keep = write_stages(size.decoder).keep
        store, recall = add_ram(m, "q_buffer", size.lanes * buffered_bits(size), 2 * size.degree)
        m.d.comb += [
            store.en.eq(delayed(m, "valid", read.valid, keep, reset=True)),
            store.addr.eq(delayed(m, "address", Cat(read.bank, read.place), keep)),
            recall.addr.eq(Cat(write.bank, write.place)),
        ]
        replicate(
            m,
            platform,
            "lane",
            partial(Lane, size),
            size.lanes,
            clear=delayed(m, "clear", ~read.valid | read.last, ACCUMULATE),
            last=delayed(m, "last", read.valid & read.last, ACCUMULATE),
            place=delayed(m, "place", read.place, ACCUMULATE),
            write_place=delayed(m, "write_place", write.place),
            write_first=delayed(m, "write_first", write.first),
            keep=store.data,
            kept=recall.data,
            app=self.app,
            old=self.old,
            updated=self.updated,
            new=self.new,
            record=self.record,
        )
