"""The sizes of a core's memories and counters. None of them depends on the layer order."""

from dataclasses import dataclass, replace
from functools import cached_property

from lowfloor.model.design import Design
from lowfloor.model.settings import DecoderSettings

from .folding import FoldedCode, fold
from .ports import PortLayout
from .stages import CHECK_OVERHEAD, SNAPSHOTS, write_stages


def index_bits(count: int) -> int:
    """The width of an index below `count`. It is never 0, which Verilog cannot declare."""
    return max(1, (count - 1).bit_length())


@dataclass(frozen=True)
class Dimensions:
    """What all blocks of one core agree on. With several codes, each size is the largest."""

    design: Design

    @cached_property
    def ports(self) -> PortLayout:
        """The layout of the core's ports."""
        return PortLayout(self.design)

    @cached_property
    def decoder(self) -> DecoderSettings:
        """The design's arithmetic, with the APP no wider than the values that it can reach."""
        if self.can_clip:
            return self.design.decoder
        limit, bits = self._app_reach, self._app_reach.bit_length() + 1
        return replace(self.design.decoder, app_limit=limit, app_bits=bits, write_back="plain")

    @property
    def can_clip(self) -> bool:
        """Whether an APP value can go beyond its limit. If not, the write-back rules agree."""
        return self._app_reach > self.design.decoder.app_max

    @cached_property
    def _app_reach(self) -> int:
        checks = max(int(code.column_degrees.max()) for code in self.ports.codes)
        return self.design.decoder.channel_max + checks * self.design.decoder.message_max

    @cached_property
    def folds(self) -> tuple[FoldedCode, ...]:
        """Each code on the core's lanes."""
        return tuple(fold(code, self.design.hardware.lanes) for code in self.ports.codes)

    @property
    def lanes(self) -> int:
        """The check processors."""
        return max(self.widths)

    @property
    def widths(self) -> tuple[int, ...]:
        """The lanes that each code uses."""
        return tuple(folded.width for folded in self.folds)

    @property
    def words(self) -> int:
        """The words of a frame."""
        return max(folded.words for folded in self.folds)

    @property
    def messages(self) -> int:
        """The words of a frame's check messages."""
        return max(folded.messages for folded in self.folds)

    @property
    def passes(self) -> int:
        """The passes of an iteration."""
        return max(len(folded.passes) for folded in self.folds)

    @cached_property
    def steps(self) -> int:
        """The reads of an iteration, summed over the codes."""
        return sum(len(each.edges) for folded in self.folds for each in folded.passes)

    @cached_property
    def degree(self) -> int:
        """The variables of a check."""
        return max(int(code.layer_degrees.max()) for code in self.ports.codes)

    @property
    def longest_period(self) -> int:
        """A bound on the cycles from one pass to the next, in any order."""
        return 2 * self.degree + write_stages(self.design.decoder).settled + CHECK_OVERHEAD

    @property
    def is_serial(self) -> bool:
        """Whether the check processors take one circulant a cycle."""
        return self.design.hardware.architecture == "circulant"

    @property
    def slots(self) -> int:
        """The frames that are decoded at once."""
        return self.design.hardware.frames_in_flight

    @property
    def contexts(self) -> int:
        """The frames that the core holds: enough to load and unload while it decodes."""
        return 2 * self.slots if self.is_serial else 4

    @property
    def snapshots(self) -> int:
        """The iterations of a frame whose results are kept."""
        if not self.is_serial or self.design.decoder.stop == "never":
            return 1
        return min(SNAPSHOTS, 1 << self.ports.iteration_bits)

    @property
    def result_words(self) -> int:
        """The words of all results that are kept."""
        return self.contexts * self.snapshots * self.words

    @property
    def result_bits(self) -> int:
        """The top bits of an APP value that reach the output."""
        return self.decoder.app_bits if self.ports.is_soft else 1

    @property
    def record_bits(self) -> int:
        """The width of a check's two minima and the place of the first."""
        return 2 * (self.design.decoder.message_bits - 1) + index_bits(self.degree)


def memory_bits(design: Design) -> int:
    """The bits that hold APP values and check messages, without the ports' frame buffers."""
    size = Dimensions(design)
    decoder = size.decoder
    if not size.is_serial:
        rows = max(len(folded.rows) for folded in size.folds)
        messages = rows * size.degree * decoder.message_bits
    elif design.hardware.compress_messages:
        messages = size.messages + size.passes * size.record_bits
    else:
        messages = size.messages * decoder.message_bits
    return size.slots * size.lanes * (size.words * decoder.app_bits + messages)
