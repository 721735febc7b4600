"""The engine of the circulant architecture: a pipeline that takes one circulant a cycle."""

from typing import Any

from amaranth.hdl import Module, Signal, Value
from amaranth.lib.wiring import connect, flipped

from .app_memory import AppMemory
from .arbiter import Arbiter
from .block import Block
from .check_processors import CheckProcessors
from .circuits import copied, delayed, top_bits
from .dimensions import Dimensions
from .interfaces import engine_members
from .message_memory import MessageMemory
from .parity_check import ParityCheck
from .schedule_rom import rom_member, tables
from .sequencer import Sequencer
from .shifter import Shifter
from .stages import SHIFT, SHIFTER_DELAY, write_stages


class SerialEngine(Block):
    """Decodes each `job` from the channel memory into the result memory, and gives its `verdict`.

    Nothing in it stalls: once a pass has started, every step happens in its stage of stages.py.
    """

    def __init__(self, size: Dimensions) -> None:
        self._size = size
        roms = {name: rom_member(size, name) for name in tables(size)}
        super().__init__({**engine_members(size), **roms})

    def build(self, m: Module, platform: Any) -> None:
        size = self._size
        m.submodules.arbiter = arbiter = Arbiter(size)
        m.submodules.sequencer = sequencer = Sequencer(size)
        m.submodules.parity_check = check = ParityCheck(size)
        connect(m, flipped(self.job), arbiter.job)
        for inner, outer in zip(arbiter.passes, self.passes, strict=True):
            connect(m, inner, flipped(outer))
        connect(m, sequencer.reads, flipped(self.reads))
        connect(m, sequencer.writes, flipped(self.writes))
        connect(m, check.checks, flipped(self.checks))
        connect(m, check.verdict, arbiter.verdict, flipped(self.verdict))
        m.d.comb += [
            *copied(sequencer, arbiter, "start", "ticket"),
            arbiter.checked.eq(check.checked),
        ]

        updated = self._add_datapath(m, sequencer)
        self._keep_results(m, sequencer.write, updated, check)

    def _add_datapath(self, m: Module, sequencer: Sequencer) -> Value:
        size, read = self._size, sequencer.read
        m.submodules.app_memory = apps = AppMemory(size)
        m.submodules.shifter = shifter = Shifter(size.widths, size.decoder.app_bits)
        m.submodules.check_processors = checks = CheckProcessors(size)
        m.submodules.message_memory = messages = MessageMemory(size)
        connect(m, read, apps.read, checks.read, messages.read)
        connect(m, sequencer.write, apps.write, checks.write, messages.write)
        connect(m, apps.channel, flipped(self.channel))
        m.d.comb += [
            shifter.i.eq(apps.app),
            shifter.shift.eq(delayed(m, "shift", read.shift, SHIFT)),
            shifter.code.eq(delayed(m, "read_code", read.code, SHIFT)),
            checks.app.eq(shifter.o),
            checks.old.eq(messages.old),
            apps.updated.eq(checks.updated),
            *copied(messages, checks, "new", "record"),
        ]
        return checks.updated

    def _keep_results(self, m: Module, write: Any, updated: Value, check: ParityCheck) -> None:
        """Every write also goes, rotated back, to its iteration's results; the last one stays."""
        size, result = self._size, self.result
        stages = write_stages(size.decoder)
        wait = stages.settled - stages.recall
        kept = top_bits(updated, size.decoder.app_bits, size.result_bits)
        m.submodules.unshifter = unshifter = Shifter(size.widths, size.result_bits)

        now = Signal(check.report.shape(), name="report")
        m.d.comb += copied(now, write, "context", "code", "iteration", "final")
        report = delayed(m, "report", now, wait)
        written = delayed(m, "written", report, SHIFTER_DELAY)
        m.d.comb += [
            unshifter.i.eq(delayed(m, "kept", kept)),
            unshifter.shift.eq(delayed(m, "unshift", write.unshift, wait)),
            unshifter.code.eq(report.code),
            result.data.eq(unshifter.o),
            result.valid.eq(delayed(m, "valid", write.valid, wait + SHIFTER_DELAY, reset=True)),
            result.word.eq(delayed(m, "word", write.word, wait + SHIFTER_DELAY)),
            *copied(result, written, "context", "iteration"),
            *copied(check.result, result, *result.signature.members),
            check.reports.eq(delayed(m, "reports", write.reports, wait, reset=True)),
            check.report.eq(report),
        ]
