"""The base of the core's components, which gives each of them a Verilog module of its own.

Amaranth flattens a design into one netlist and cuts it up again, so its modules lose their ports'
names and every copy of a lane is written out. Here each block is converted alone, and once.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, count
from typing import Any

from amaranth.back import rtlil
from amaranth.hdl import ClockDomain, ClockSignal, Instance, Module, ResetSignal, Signal, Value
from amaranth.lib import wiring


class Block(wiring.Component):
    """A component whose logic `build` adds. Under a `ModuleLibrary` it becomes an instance."""

    # A block that holds only data leaves the reset out of its Verilog.
    needs_reset = True
    # Synthesis is told not to merge such a block with its surroundings.
    keeps_boundary = False

    def build(self, m: Module, platform: Any) -> None:
        """Add the block's logic to `m`."""
        raise NotImplementedError

    def elaborate(self, platform: Any) -> Module | Instance:
        if isinstance(platform, ModuleLibrary) and platform.converting is not self:
            module, ports = platform.add(self), list(_ports(self))
            for _, name, signal in ports:
                signal.name = f"{module.removeprefix(platform.top + '_')}__{name}"
            attributes = [("a", "keep_hierarchy", "yes")] * self.keeps_boundary
            return platform.instance(module, [*ports, *attributes])
        m = Module()
        self.build(m, platform)
        return m


@dataclass
class ModuleLibrary:
    """The platform that collects blocks, as RTLIL text by module name. Equal blocks share one."""

    top: str
    modules: dict[str, str] = field(default_factory=dict)
    converting: Block | None = None

    def add(self, block: Block) -> str:
        """Convert a block, and give the name of its module."""
        stem = self.top + re.sub(r"(?=[A-Z])", "_", type(block).__name__).lower()
        text = self.convert(block, stem)
        for name in chain([stem], (f"{stem}_{variant}" for variant in count(2))):
            renamed = text.replace(f"module \\{stem}\n", f"module \\{name}\n")
            if self.modules.setdefault(name, renamed) == renamed:
                break
        return name

    def convert(self, block: Block, name: str) -> str:
        """The RTLIL of one block, whose own blocks go into the library."""
        self.converting = block
        domain = partial(ClockDomain, reset_less=not block.needs_reset)
        return rtlil.convert(block, name, self, emit_src=False, missing_domain=domain)

    def instance(self, module: str, ports: Sequence[tuple[str, str, Any]]) -> Instance:
        """An instance of a module, with its clock and reset connected if it has them."""
        clocking = [("i", "clk", ClockSignal()), ("i", "rst", ResetSignal())]
        used = [each for each in clocking if f" \\{each[1]}\n" in self.modules[module]]
        return Instance(module, *used, *ports)


def replicate(
    m: Module, platform: Any, name: str, make: Callable[[], Block], copies: int, **words: Value
) -> None:
    """Add copies of a block, with a word for each of its ports.

    A word as wide as its port goes to all copies. Of a wider one, each copy gets its own value.
    """
    if isinstance(platform, ModuleLibrary):
        block = make()
        module = platform.add(block)
        for lane in range(copies):
            ports = [
                (way, port, _share(words[port], own, lane)) for way, port, own in _ports(block)
            ]
            m.submodules[f"{name}_{lane}"] = platform.instance(module, ports)
        return
    for lane in range(copies):
        m.submodules[f"{name}_{lane}"] = block = make()
        for direction, port, own in _ports(block):
            share = _share(words[port], own, lane)
            m.d.comb += own.eq(share) if direction == "i" else share.eq(own)


def _ports(block: Block) -> Iterator[tuple[str, str, Signal]]:
    for path, member, value in block.signature.flatten(block):
        yield "i" if member.flow == wiring.In else "o", "__".join(map(str, path)), Value.cast(value)


def _share(word: Value, port: Signal, lane: int) -> Value:
    return word if len(word) == len(port) else word[lane * len(port) : (lane + 1) * len(port)]
