"""The stop rule: the syndrome of the decisions at the end of a whole iteration."""

from typing import Any

from amaranth.hdl import Array, Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.fifo import SyncFIFO
from amaranth.lib.wiring import In, Out

from .block import Block
from .circuits import add_ram, delayed, lookup, named, top_bits
from .dimensions import Dimensions
from .interfaces import field_bits, result_address, result_writes, verdicts
from .schedule import first_checks
from .schedule_rom import rom_member
from .shifter import Shifter
from .stages import FETCH, SHIFT, SHIFTER_DELAY, SNAPSHOTS


def report_layout(size: Dimensions) -> data.StructLayout:
    """An iteration whose results are all written. A `final` one is at its frame's limit."""
    bits = field_bits(size)
    return data.StructLayout(
        {"final": 1, **{name: bits[name] for name in ("context", "code", "iteration")}}
    )


class ParityCheck(Block):
    """Checks each reported iteration on a copy of its signs, while the next iteration runs.

    A check takes a cycle for each circulant, and ends at the first row that is violated. Each
    report is answered by a strobe on `checked`. A `verdict` comes with it if the checks hold or the
    iteration is final; later reports of that frame are skipped.
    """

    def __init__(self, size: Dimensions) -> None:
        self._size = size
        super().__init__(
            {
                "result": In(result_writes(size)),
                "reports": In(1),
                "report": In(report_layout(size)),
                "checks": rom_member(size, "checks"),
                "checked": Out(1),
                "verdict": Out(verdicts(size)),
            }
        )

    def build(self, m: Module, platform: Any) -> None:
        busy = Signal()
        current = Signal(self.report.shape())
        self._take_reports(m, busy, current)

        violated, complete = self._judge_rows(m, busy, current)
        ends = named(m, "ends", busy & (violated | complete))
        with m.If(ends):
            m.d.sync += [busy.eq(0), self.checked.eq(1)]
        m.d.sync += [
            self.verdict.valid.eq(ends & (~violated | current.final)),
            self.verdict.success.eq(~violated),
        ]
        m.d.comb += [
            self.verdict.context.eq(current.context),
            self.verdict.iterations.eq(current.iteration),
        ]

    def _take_reports(self, m: Module, busy: Signal, current: Any) -> None:
        """Begin with the oldest report, unless its frame already has a verdict."""
        size = self._size
        m.submodules.queue = queue = SyncFIFO(width=current.shape().size, depth=SNAPSHOTS)
        m.d.comb += [queue.w_en.eq(self.reports), queue.w_data.eq(self.report)]
        oldest = current.shape()(queue.r_data)

        # Reports come in order, so a first iteration is that of the context's next frame.
        decided = Signal(size.contexts)
        stale = Array(decided)[oldest.context] & (oldest.iteration != 1)
        skips = named(m, "skips", stale if size.decoder.stop == "syndrome" else Const(0))
        with m.If(busy | self.verdict.valid):
            m.d.sync += Array(decided)[current.context].eq(self.verdict.valid)

        m.d.sync += self.checked.eq(0)
        with m.If(busy):
            m.d.sync += self.checks.addr.eq(self.checks.addr + 1)
        with m.Elif(~self.checked):
            m.d.comb += queue.r_en.eq(1)
            m.d.sync += [
                current.eq(oldest),
                self.checks.addr.eq(lookup(oldest.code, first_checks(size))),
            ]
            m.d.sync += [busy.eq(queue.r_rdy & ~skips), self.checked.eq(queue.r_rdy & skips)]

    def _judge_rows(self, m: Module, busy: Signal, current: Any) -> tuple[Value, Value]:
        """Strobes for a row that is violated, and for the code's last row."""
        size, result = self._size, self.result
        store, load = add_ram(m, "sign_ram", size.lanes, size.result_words)
        word = delayed(m, "word", self.checks.data)
        m.submodules.shifter = shifter = Shifter(size.widths, 1)
        m.d.comb += [
            store.en.eq(result.valid),
            store.addr.eq(result_address(size, result.context, result.iteration, result.word)),
            store.data.eq(top_bits(result.data, size.result_bits, 1)),
            load.addr.eq(result_address(size, current.context, current.iteration, word.word)),
            shifter.i.eq(delayed(m, "signs", load.data)),
            shifter.shift.eq(delayed(m, "shift", word.shift, SHIFT)),
            shifter.code.eq(current.code),
        ]

        # The stages are those of the datapath, and `syndrome` follows the shifter. A bit of
        # `filled` rises for each stage that this check's first word has passed.
        summed = SHIFT + SHIFTER_DELAY + 1
        filled = Signal(summed - FETCH)
        m.d.sync += filled.eq(Mux(busy, Cat(1, filled), 0))
        syndrome = Signal(size.lanes, reset_less=True)
        # Rows that hold leave 0, so the sum can run on from row to row.
        m.d.sync += syndrome.eq(Mux(filled[-2], syndrome ^ shifter.o, 0))
        ends_row = delayed(m, "ends_row", word.ends_row, summed) & filled[-1]
        ends_code = delayed(m, "ends_code", word.ends_code, summed) & filled[-1]
        violated = delayed(m, "violated", busy & ends_row & syndrome.any())
        return violated, delayed(m, "complete", busy & ends_code)
