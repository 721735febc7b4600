"""The whole decoder, as an Amaranth component."""

from typing import Any

from amaranth.hdl import Cat, Module
from amaranth.lib.wiring import connect

from lowfloor.model.design import Design

from .block import Block
from .buildable import check_buildable
from .circuits import copied, sign_extended
from .controller import Controller
from .dimensions import Dimensions
from .framer import Framer
from .gearbox import Gearbox, Gearing
from .interfaces import port_members
from .layer_engine import LayerEngine
from .loader import Loader
from .ports import BUS_PORTS, BUS_PREFIX
from .schedule import Schedule, compile_schedule
from .schedule_bus import ScheduleBus
from .schedule_rom import ScheduleRom, tables
from .serial_engine import SerialEngine
from .unloader import Unloader


class Decoder(Block):
    """The decoder core of a design, in the `sync` domain.

    Its members are the ports of the Verilog module, but for `clk` and `rst`: see
    `PortLayout(design).ports` and docs/architecture.md.

    Parameters
    ----------
    design
        The code or codes, the arithmetic, the order and the hardware keys.
    schedule
        The ROM words, if they are not to be those of `compile_schedule(design)`.
    """

    def __init__(self, design: Design, schedule: Schedule | None = None) -> None:
        check_buildable(design)
        self._size, self._schedule = Dimensions(design), schedule or compile_schedule(design)
        ports = self._size.ports.ports
        super().__init__(port_members(port for port in ports if port.name not in ("clk", "rst")))

    def build(self, m: Module, platform: Any) -> None:
        size = self._size
        m.submodules.loader = loader = Loader(size)
        m.submodules.controller = controller = Controller(size)
        m.submodules.engine = engine = SerialEngine(size) if size.is_serial else LayerEngine(size)
        m.submodules.schedule_rom = rom = ScheduleRom(size, self._schedule)
        m.submodules.unloader = unloader = Unloader(size)

        connect(m, self._add_input(m), loader.i)
        m.d.comb += copied(loader, controller, "room", "context")
        m.d.comb += [controller.loaded.eq(loader.loaded), controller.header.eq(loader.i.header)]
        connect(m, controller.job, engine.job)
        connect(m, engine.channel, loader.channel)
        connect(m, engine.result, unloader.result)
        connect(m, engine.verdict, controller.verdict)
        connect(m, controller.frame, unloader.frame)
        self._add_output(m, unloader.o)

        for reader, port in zip(engine.passes, rom.passes, strict=True):
            connect(m, reader, port)
        for name in sorted(tables(size).keys() - {"passes"}):
            connect(m, getattr(engine, name), getattr(rom, name))
        if size.design.hardware.writable_schedule:
            self._add_bus(m, rom, controller)

    def _add_input(self, m: Module) -> Any:
        """The stream of block columns that the input port gives."""
        size, ports = self._size, self._size.ports
        m.submodules.framer = framer = Framer(size)
        i = framer.i
        m.d.comb += [i.valid.eq(self.s_axis_tvalid), self.s_axis_tready.eq(i.ready)]
        m.d.comb += [i.data.eq(self.s_axis_tdata), i.last.eq(self.s_axis_tlast)]
        if request := _fields(i.header, ports.request_fields):
            m.d.comb += Cat(request).eq(self.s_axis_tuser)
        if size.design.hardware.frame_id_bits:
            m.d.comb += i.header.id.eq(self.s_axis_tid)
        gearings = [
            Gearing(ports.llrs_per_beat(number), code.z, code.n)
            for number, code in enumerate(ports.codes)
        ]
        return _geared(m, "input_gearbox", framer.o, gearings, size.decoder.channel_bits)

    def _add_output(self, m: Module, columns: Any) -> None:
        size, ports = self._size, self._size.ports
        gearings = [
            Gearing(code.z, ports.outputs_per_beat(number), ports.output_length(number))
            for number, code in enumerate(ports.codes)
        ]
        o = _geared(m, "output_gearbox", columns, gearings, size.result_bits)
        m.d.comb += [
            self.m_axis_tvalid.eq(o.valid),
            o.ready.eq(self.m_axis_tready),
            self.m_axis_tdata.eq(sign_extended(o.data, size.result_bits, ports.value_bits)),
            self.m_axis_tlast.eq(o.last),
            self.m_axis_tuser.eq(Cat(_fields(o.header, ports.status_fields))),
        ]
        if size.design.hardware.frame_id_bits:
            m.d.comb += self.m_axis_tid.eq(o.header.id)

    def _add_bus(self, m: Module, rom: ScheduleRom, controller: Controller) -> None:
        m.submodules.schedule_bus = bus = ScheduleBus()
        connect(m, bus.patch, rom.patch)
        m.d.comb += bus.empty.eq(controller.empty)
        for port in BUS_PORTS:
            inner = getattr(bus, port.name.removeprefix(BUS_PREFIX))
            outer = getattr(self, port.name)
            m.d.comb += inner.eq(outer) if port.direction == "input" else outer.eq(inner)


def _geared(m: Module, name: str, stream: Any, gearings: list[Gearing], bits: int) -> Any:
    """The stream behind a gearbox, if any code needs one."""
    if all(each.taken == each.given for each in gearings):
        return stream
    m.submodules[name] = gearbox = Gearbox(gearings, bits, stream.header.shape())
    connect(m, stream, gearbox.i)
    return gearbox.o


def _fields(header: Any, widths: dict[str, int]) -> list[Any]:
    return [header[name] for name, width in widths.items() if width]
