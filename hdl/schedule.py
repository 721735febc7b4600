"""The schedule compiler: from the layer order to the words of the core's ROMs.

An APP word is written back as its pass saw it, still rotated. Each read therefore shifts by the
difference from the write before it, and the datapath needs only one shifter.
"""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from lowfloor.model.design import Design

from .buildable import check_buildable
from .dimensions import Dimensions
from .folding import Edge, FoldedCode
from .hazards import PlannedPass, plan_iteration


class PassWord(NamedTuple):
    """One pass. `follower` is the address of the next, so each code's passes form a ring.

    Its `length` reads and writes lie at `start`, and the frame's next pass may begin `period`
    cycles later. In the layer architecture, `start` selects the pass's wiring.
    """

    start: int
    length: int
    period: int
    ends_iteration: bool
    follower: int


class ReadWord(NamedTuple):
    """One read. The `fresh` fields hold in a frame's first iteration.

    There, `fresh_word` takes the channel values and `fresh_message` takes 0 for the message.
    A compressed message is rebuilt from the minima in `record` and its `place` among them.
    """

    word: int
    shift: int
    message: int
    fresh_shift: int
    fresh_word: bool
    fresh_message: bool
    record: int
    place: int


class WriteWord(NamedTuple):
    """One write, of the value that was read at `place`. `unshift` restores the natural order."""

    word: int
    place: int
    message: int
    enable: bool
    unshift: int
    record: int


class CheckWord(NamedTuple):
    """One circulant of the parity check, which does not depend on the order."""

    word: int
    shift: int
    ends_row: bool
    ends_code: bool


@dataclass(frozen=True)
class Schedule:
    """The contents of the four ROMs. The codes of a core follow one another in each."""

    passes: tuple[PassWord, ...]
    reads: tuple[ReadWord, ...]
    writes: tuple[WriteWord, ...]
    checks: tuple[CheckWord, ...]


def compile_schedule(design: Design) -> Schedule:
    """The ROM words that run each of the design's codes in its order."""
    check_buildable(design)
    size = Dimensions(design)
    passes: list[PassWord] = []
    reads: list[ReadWord] = []
    writes: list[WriteWord] = []
    checks: list[CheckWord] = []
    for mode, folded in zip(design.modes, size.folds, strict=True):
        plan = plan_iteration(mode)
        if size.is_serial:
            starts = list(accumulate((len(each.reads) for each in plan), initial=len(reads)))
            reads += _read_words(plan, folded.width, design.hardware.compress_messages)
            writes += _write_words(plan, folded.width, design.hardware.compress_messages)
            checks += _check_words(folded)
        else:
            starts = [len(passes) + each.source.number for each in plan]
        passes += _pass_words(plan, starts, first=len(passes))
    return Schedule(tuple(passes), tuple(reads), tuple(writes), tuple(checks))


def first_passes(size: Dimensions) -> list[int]:
    """Where each code begins in the pass ROM."""
    return list(accumulate((len(folded.passes) for folded in size.folds[:-1]), initial=0))


def first_checks(size: Dimensions) -> list[int]:
    """Where each code begins in the check ROM."""
    return list(accumulate((folded.messages for folded in size.folds[:-1]), initial=0))


def _pass_words(plan: list[PlannedPass], starts: list[int], first: int) -> list[PassWord]:
    return [
        PassWord(
            start=starts[index],
            length=len(each.reads),
            period=each.period,
            ends_iteration=index == len(plan) - 1,
            follower=first + (index + 1) % len(plan),
        )
        for index, each in enumerate(plan)
    ]


def _read_words(plan: list[PlannedPass], width: int, compressed: bool) -> list[ReadWord]:
    rotation = {edge.word: edge.shift for each in plan for edge in each.source.renews}
    owners = {
        edge: (each.source.number, place) if compressed else (0, 0)
        for each in plan
        for place, edge in enumerate(each.reads)
        if edge in each.source.renews
    }
    written_words: set[int] = set()
    written_edges: set[Edge] = set()
    words = []
    for each in plan:
        for edge in each.reads:
            shift = (edge.shift - rotation[edge.word]) % width
            fresh_word = edge.word not in written_words
            fresh = (edge.shift if fresh_word else shift, fresh_word, edge not in written_edges)
            words.append(ReadWord(edge.word, shift, edge.message, *fresh, *owners[edge]))
        rotation.update({edge.word: edge.shift for edge in each.source.renews})
        written_words.update(edge.word for edge in each.source.renews)
        written_edges.update(each.source.renews)
    return words


def _write_words(plan: list[PlannedPass], width: int, compressed: bool) -> list[WriteWord]:
    words = []
    for each in plan:
        places = {edge: place for place, edge in enumerate(each.reads)}
        words += [
            WriteWord(
                word=edge.word,
                place=places[edge],
                message=edge.message,
                enable=edge in each.source.renews,
                unshift=-edge.shift % width,
                record=each.source.number if compressed else 0,
            )
            for edge in each.writes
        ]
    return words


def _check_words(folded: FoldedCode) -> list[CheckWord]:
    words = [
        CheckWord(edge.word, edge.shift, ends_row=edge == row[-1], ends_code=False)
        for row in folded.rows
        for edge in row
    ]
    return [*words[:-1], words[-1]._replace(ends_code=True)]
