"""What the experiments share: their tables and a compiled core."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from lowfloor.hdl import PortLayout, verilog_text
from lowfloor.model import Design
from lowfloor.sim.harness import Harness, compile_harness
from lowfloor.sim.tools import scratch_folder

Row = Iterable[object]


def print_table(header: str, rows: Iterable[Row]) -> None:
    """Print a Markdown table, each row as soon as it is known. `header` has `|` between cells."""
    print(f"| {header} |\n{'|---' * (header.count('|') + 1)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def interval_text(rate: float, low: float, high: float) -> str:
    """A rate with its interval."""
    return f"{rate:.1e} ({low:.1e} to {high:.1e})"


@contextmanager
def compiled_core(design: Design) -> Iterator[Harness]:
    """The design's Verilog, ready to stream frames through."""
    with scratch_folder() as scratch:
        (scratch / "core.v").write_text(verilog_text(design), encoding="utf-8")
        yield compile_harness(PortLayout(design), [scratch / "core.v"], scratch)
