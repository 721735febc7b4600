"""Small pieces of structure that many blocks use."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, TypeVar

from amaranth.hdl import Array, Cat, Const, Module, Signal, Value
from amaranth.lib.memory import Memory, ReadPort, WritePort

Key = TypeVar("Key", bound=Hashable)

# Beyond these sizes, a RAM made of LUTs would rival the logic around it.
DEEPEST_LUT_RAM = 32
SMALLEST_BLOCK_RAM = 4096


def named(m: Module, name: str, value: Value) -> Signal:
    """A wire for the value. Amaranth repeats an expression wherever it is used, but not a wire."""
    wire = Signal(value.shape(), name=name)
    m.d.comb += wire.eq(value)
    return wire


def delayed(m: Module, name: str, value: Any, cycles: int = 1, *, reset: bool = False) -> Any:
    """The value, `cycles` later. Only strobes need `reset`; data is cheaper without it."""
    for cycle in range(1, cycles + 1):
        register = Signal(value.shape(), name=f"{name}_d{cycle}", reset_less=not reset)
        m.d.sync += register.eq(value)
        value = register
    return value


def add_ram(m: Module, name: str, width: int, depth: int) -> tuple[WritePort, ReadPort]:
    """A RAM with one write port and one plain read port, whose data is a cycle late.

    The core never uses what it reads from an address that is being written. `no_rw_check` says so
    to synthesis, which would otherwise add bypass logic.
    """
    attributes: dict[str, Any] = {"no_rw_check": 1}
    if depth > DEEPEST_LUT_RAM and width * depth >= SMALLEST_BLOCK_RAM:
        attributes["ram_style"] = "block"
    memory = Memory(shape=width, depth=max(2, depth), init=[], attrs=attributes)
    m.submodules[name] = memory
    store, load = memory.write_port(), memory.read_port()
    return named_port(f"{name}_write", store), named_port(f"{name}_read", load)


def named_port(name: str, port: Any) -> Any:
    """A memory port, with names for its wires that say whose they are."""
    for member in ("addr", "data", "en"):
        Value.cast(getattr(port, member)).name = f"{name}_{member}"
    return port


def lanes_of(word: Value, bits: int) -> list[Value]:
    """The values of a word, lowest first."""
    return [word[start : start + bits] for start in range(0, len(word), bits)]


def top_bits(word: Value, bits: int, kept: int) -> Value:
    """The word with each of its values cut down to its `kept` highest bits."""
    return word if kept == bits else Cat(value[-kept:] for value in lanes_of(word, bits))


def sign_extended(word: Value, bits: int, wider: int) -> Value:
    """The word with each of its signed values made `wider` bits wide."""
    if wider == bits:
        return word
    return Cat(Cat(value, value[-1].replicate(wider - bits)) for value in lanes_of(word, bits))


def lookup(index: Value, table: Sequence[int]) -> Any:
    """`table[index]`, which is a constant if the entries agree."""
    return Const(table[0]) if len(set(table)) == 1 else Value.cast(Array(table)[index])


def cases(m: Module, index: Value, table: Sequence[Key]) -> Iterator[Key]:
    """Each distinct entry of the table, inside the case in which `table[index]` is that entry."""
    places: dict[Key, list[int]] = {}
    for place, entry in enumerate(table):
        places.setdefault(entry, []).append(place)
    *others, last = places
    if not others:
        yield last
        return
    with m.Switch(index):
        for entry in others:
            with m.Case(*places[entry]):
                yield entry
        with m.Default():
            yield last


def interleaved(index: Value, *banks: tuple[Value, int]) -> Value:
    """The address of an entry in a memory of banks, each given by number and power-of-two count.

    The bank takes the low bits, which leaves no gaps whatever the number of entries.
    """
    return Cat(*(bank[: (count - 1).bit_length()] for bank, count in banks if count > 1), index)


def copied(target: Any, source: Any, *names: str) -> list[Any]:
    """The assignments that give the target's fields of these names the source's values."""
    return [getattr(target, name).eq(getattr(source, name)) for name in names]
