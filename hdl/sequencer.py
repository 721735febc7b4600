"""Turning each pass into its reads and its writes."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from .block import Block
from .circuits import copied, delayed, named
from .dimensions import Dimensions
from .interfaces import field_bits, read_steps, write_steps
from .schedule_rom import rom_member
from .slot import ticket_layout
from .stages import FETCH, write_stages


class Walker(Block):
    """Counts through the ROM addresses of a pass, from the cycle after `start`."""

    def __init__(self, size: Dimensions) -> None:
        ticket = ticket_layout(size)
        super().__init__(
            {
                "start": In(1),
                "next": In(ticket),
                "ticket": Out(ticket),
                "valid": Out(1),
                "last": Out(1),
                "address": Out(ticket["start"].width),
                "place": Out(field_bits(size)["place"]),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        left = Signal.like(self.next.length)
        with m.If(self.start):
            m.d.sync += [self.ticket.eq(self.next), self.valid.eq(1), self.place.eq(0)]
            m.d.sync += [self.address.eq(self.next.start), left.eq(self.next.length)]
            m.d.sync += self.last.eq(self.next.length == 1)
        with m.Elif(self.last):
            m.d.sync += [self.valid.eq(0), self.last.eq(0)]
        with m.Elif(self.valid):
            m.d.sync += [self.address.eq(self.address + 1), self.place.eq(self.place + 1)]
            m.d.sync += [left.eq(left - 1), self.last.eq(left == 2)]


class Sequencer(Block):
    """Issues a read a cycle for each pass that starts, and after its last read, a write a cycle."""

    def __init__(self, size: Dimensions) -> None:
        self._size = size
        super().__init__(
            {
                "start": In(1),
                "ticket": In(ticket_layout(size)),
                "reads": rom_member(size, "reads"),
                "writes": rom_member(size, "writes"),
                "read": Out(read_steps(size)),
                "write": Out(write_steps(size)),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        m.submodules.reader = reader = Walker(self._size)
        m.submodules.writer = writer = Walker(self._size)
        m.d.comb += [reader.start.eq(self.start), reader.next.eq(self.ticket)]
        m.d.comb += [writer.start.eq(reader.last), writer.next.eq(reader.ticket)]
        self._issue_reads(m, reader)
        self._issue_writes(m, writer)

    def _issue_reads(self, m: Module, reader: Walker) -> None:
        read, wait = self.read, -FETCH
        m.d.comb += self.reads.addr.eq(reader.address)
        word = delayed(m, "read_word", self.reads.data)
        ticket = delayed(m, "read_ticket", reader.ticket, wait)
        fresh = delayed(m, "fresh", named(m, "fresh", reader.ticket.iteration == 1), wait)
        m.d.comb += [
            read.valid.eq(delayed(m, "read_valid", reader.valid, wait, reset=True)),
            read.last.eq(delayed(m, "read_last", reader.last, wait)),
            read.place.eq(delayed(m, "read_place", reader.place, wait)),
            read.shift.eq(Mux(fresh, word.fresh_shift, word.shift)),
            read.fresh_word.eq(fresh & word.fresh_word),
            read.fresh_message.eq(fresh & word.fresh_message),
            *copied(read, word, "word", "message"),
            *copied(read, ticket, "slot", "context", "code", "bank"),
        ]
        if self._size.design.hardware.compress_messages:
            m.d.comb += [read.record.eq(word.record), read.record_place.eq(word.place)]

    def _issue_writes(self, m: Module, writer: Walker) -> None:
        # The writer's first step follows the reader's last, which is in the stage FETCH.
        write, wait = self.write, write_stages(self._size.decoder).recall - (FETCH + 1)
        m.d.comb += self.writes.addr.eq(delayed(m, "address", writer.address, wait + FETCH))
        word = delayed(m, "write_word", self.writes.data)
        ticket = delayed(m, "write_ticket", writer.ticket, wait)
        reports = writer.last & writer.ticket.reports
        m.d.comb += [
            write.valid.eq(delayed(m, "write_valid", writer.valid, wait, reset=True) & word.enable),
            write.first.eq(delayed(m, "first", writer.start, wait + 1, reset=True)),
            write.reports.eq(delayed(m, "reports", reports, wait, reset=True)),
            *copied(write, word, "word", "place", "message", "unshift"),
            *copied(write, ticket, "slot", "context", "code", "bank", "iteration", "final"),
        ]
        if self._size.design.hardware.compress_messages:
            m.d.comb += write.record.eq(word.record)
