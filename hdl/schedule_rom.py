"""The schedule ROM: the only block that depends on the layer order."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from amaranth.hdl import Module
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from lowfloor.model.design import Design

from .block import Block
from .circuits import named_port
from .dimensions import Dimensions, index_bits
from .interfaces import field_bits, rom_reads
from .ports import BUS_ADDRESS_BITS, BUS_DATA_BITS
from .schedule import Schedule, compile_schedule

# A bus address, lowest bits first. Table 0 is the status register.
BUS_ADDRESS = data.StructLayout({"byte": 2, "part": 2, "row": BUS_ADDRESS_BITS - 6, "table": 2})
WRITABLE_TABLES = {"passes": 1, "reads": 2, "writes": 3}

PATCHES = wiring.Signature(
    {"valid": Out(1), "address": Out(BUS_ADDRESS), "data": Out(BUS_DATA_BITS), "exists": In(1)}
)


@dataclass(frozen=True)
class Table:
    """The shape of one ROM. Its fields are those of its words in schedule.py."""

    depth: int
    layout: data.StructLayout

    @property
    def parts(self) -> int:
        """The bus words of one ROM word."""
        return -(-self.layout.size // BUS_DATA_BITS)

    def packed(self, word: NamedTuple) -> int:
        """The bits of a word."""
        return sum(int(getattr(word, name)) << field.offset for name, field in self.layout)


def tables(size: Dimensions) -> dict[str, Table]:
    """The ROMs of a core, by their names in `Schedule`."""
    bits = field_bits(size)
    passes = sum(len(folded.passes) for folded in size.folds)
    ring = {"ends_iteration": 1, "follower": index_bits(passes)}
    if not size.is_serial:
        return {"passes": Table(passes, data.StructLayout({"start": index_bits(passes), **ring}))}

    timing = {"length": size.degree.bit_length(), "period": size.longest_period.bit_length()}
    word, shift, message, place = (bits[name] for name in ("word", "shift", "message", "place"))
    read = {"word": word, "shift": shift, "message": message, "fresh_shift": shift}
    read |= {"fresh_word": 1, "fresh_message": 1}
    write = {"word": word, "place": place, "message": message, "enable": 1, "unshift": shift}
    if size.design.hardware.compress_messages:
        read |= {"record": bits["record"], "place": place}
        write |= {"record": bits["record"]}
    check = {"word": word, "shift": shift, "ends_row": 1, "ends_code": 1}
    shapes = {
        "passes": (passes, {"start": index_bits(size.steps), **timing, **ring}),
        "reads": (size.steps, read),
        "writes": (size.steps, write),
        "checks": (sum(folded.messages for folded in size.folds), check),
    }
    return {
        name: Table(depth, data.StructLayout(fields)) for name, (depth, fields) in shapes.items()
    }


def rom_member(size: Dimensions, name: str) -> wiring.Member:
    """The port through which a block reads a ROM. The pass ROM has one for each slot."""
    table = tables(size)[name]
    member = Out(rom_reads(table.depth, table.layout))
    return member.array(size.slots) if name == "passes" else member


def schedule_writes(design: Design) -> list[tuple[int, int]]:
    """The AXI4-Lite writes, as (address, data), that load the design's orders into a core.

    The core must have `writable_schedule`, and differ from the design in nothing but the orders.
    """
    schedule, writes = compile_schedule(design), []
    for name, table in tables(Dimensions(design)).items():
        for row, word in enumerate(getattr(schedule, name) if name in WRITABLE_TABLES else []):
            for part in range(table.parts):
                place = {"table": WRITABLE_TABLES[name], "row": row, "part": part}
                value = table.packed(word) >> part * BUS_DATA_BITS
                writes.append((BUS_ADDRESS.const(place).as_bits(), value % 2**BUS_DATA_BITS))
    return writes


class ScheduleRom(Block):
    """A read port for each of the `tables`. With `writable_schedule`, `patch` rewrites them.

    `patch.exists` tells at once whether `patch.address` names a part of a writable word.
    """

    def __init__(self, size: Dimensions, schedule: Schedule) -> None:
        self._size, self._schedule = size, schedule
        readers = {name: rom_member(size, name).flip() for name in tables(size)}
        super().__init__({**readers, "patch": In(PATCHES)})

    def build(self, m: Module, platform: Any) -> None:
        for name, table in tables(self._size).items():
            writable = self._size.design.hardware.writable_schedule and name in WRITABLE_TABLES
            m.submodules[f"{name}_rom"] = memory = Memory(
                shape=table.parts * BUS_DATA_BITS if writable else table.layout.size,
                depth=max(2, table.depth),
                init=[table.packed(word) for word in getattr(self._schedule, name)],
                attrs={"no_rw_check": 1},
            )
            for reader in self.passes if name == "passes" else [getattr(self, name)]:
                port = named_port(f"{name}_read", memory.read_port())
                m.d.comb += [port.addr.eq(reader.addr), port.en.eq(reader.en)]
                m.d.comb += reader.data.eq(port.data)
            if writable:
                self._add_patch_port(m, memory, name, table)

    def _add_patch_port(self, m: Module, memory: Memory, name: str, table: Table) -> None:
        port = named_port(f"{name}_write", memory.write_port(granularity=BUS_DATA_BITS))
        address = self.patch.address
        m.d.comb += [
            port.addr.eq(address.row),
            port.data.eq(self.patch.data.replicate(table.parts)),
        ]
        with m.If(address.table == WRITABLE_TABLES[name]):
            m.d.comb += [
                self.patch.exists.eq((address.row < table.depth) & (address.part < table.parts)),
                port.en.eq(self.patch.valid << address.part),
            ]
