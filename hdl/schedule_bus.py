"""The AXI4-Lite port through which the schedule is rewritten."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from .block import Block
from .interfaces import port_members
from .ports import BUS_PORTS, BUS_PREFIX
from .schedule_rom import PATCHES

OKAY, SLVERR = 0b00, 0b10


class ScheduleBus(Block):
    """Passes whole-word writes on to the ROM while the core is `empty`, and refuses all others.

    Reading address 0 gives `empty`. No output follows an input within a cycle, as AXI demands.
    """

    def __init__(self) -> None:
        bus = port_members(BUS_PORTS, BUS_PREFIX)
        super().__init__({**bus, "empty": In(1), "patch": Out(PATCHES)})

    def build(self, m: Module, platform: Any) -> None:
        self._serve_writes(m)
        self._serve_reads(m)

    def _serve_writes(self, m: Module) -> None:
        taking = Signal()
        allowed = Signal()
        m.d.sync += [
            taking.eq(self.awvalid & self.wvalid & ~taking & ~self.bvalid),
            allowed.eq(self.empty & self.wstrb.all() & self.patch.exists),
        ]
        m.d.comb += [
            self.awready.eq(taking),
            self.wready.eq(taking),
            self.patch.valid.eq(taking & allowed),
            self.patch.address.eq(self.awaddr),
            self.patch.data.eq(self.wdata),
        ]
        with m.If(taking):
            m.d.sync += [self.bvalid.eq(1), self.bresp.eq(Mux(allowed, OKAY, SLVERR))]
        with m.Elif(self.bready):
            m.d.sync += self.bvalid.eq(0)

    def _serve_reads(self, m: Module) -> None:
        m.d.comb += self.arready.eq(~self.rvalid)
        with m.If(self.arready):
            m.d.sync += [
                self.rvalid.eq(self.arvalid),
                self.rdata.eq(self.empty & (self.araddr == 0)),
                self.rresp.eq(Mux(self.araddr == 0, OKAY, SLVERR)),
            ]
        with m.Elif(self.rready):
            m.d.sync += self.rvalid.eq(0)
