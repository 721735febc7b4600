"""Asking the decoder itself which sets trap it, and how much noise that takes.

This is the search for the error boundary of Cole, Wilson, Hall and Giallorenzi, with real noise on
the other bits. It needs no model, so it serves every arithmetic and every shape of set.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from lowfloor.model.channel import noise_deviation
from lowfloor.model.code import Code
from lowfloor.model.design import Design
from lowfloor.model.workers import Workers

from ..arrays import Flags, Floats
from ..sets.growing import grow_sets
from ..sets.tightness import tightest
from ..sets.trapping_set import TrappingSet
from .biased_frames import BiasedFrames, batch_size
from .failures import Pattern, error_patterns
from .set_table import SetTable

Outcome = TypeVar("Outcome")
# For each set, the length in standard deviations of an even shift that fails half of the frames.
Probes = dict[TrappingSet, float]
Task = tuple[Probes, np.random.Generator]

_FRAMES_PER_SET = 6
# The logarithm of the factor by which a shift first changes.
_FIRST_STEP = 0.3
# An impulse is this much longer than the shift at which its set fails.
_IMPULSE = 1.4
_MOST_IMPULSES, _MOST_REPEATS = 40_000, 16
_MOST_LISTED = 60_000
_LEAST_GROWN, _MOST_GROWN = 300, 6000
# Growing a set takes about as long as decoding this many edges.
_EDGES_PER_GROWN_SET = 150_000


@dataclass(frozen=True)
class Prober:
    """Tries sets on some designs of one code, of which a random one decodes each batch."""

    designs: tuple[Design, ...]
    ebn0: float

    def candidates(
        self, listed: Sequence[TrappingSet], frames: int, rng: np.random.Generator, workers: Workers
    ) -> tuple[Probes, int]:
        """The sets that can fail, and how many of about `frames` frames it took to find out.

        The sets are listed ones, grown ones, and those into which the decoder falls when one of
        these is hit hard: it completes a part of a set better than a walk can.
        """
        code, room = self.designs[0].code, frames // (2 * _FRAMES_PER_SET)
        affordable = _LEAST_GROWN + frames * code.variables.size // _EDGES_PER_GROWN_SET
        grown = grow_sets(code, min(room // 2, affordable, _MOST_GROWN), rng)
        sizes = [each.a for each in listed], [each.b for each in listed]
        first = tightest(*sizes, min(room - len(grown), _MOST_LISTED), listed.__getitem__)
        tried = dict.fromkeys(first + grown)
        probes = self._distances(list(tried), rng, workers)

        repeats = min(min(frames // 3, _MOST_IMPULSES) // max(len(probes), 1), _MOST_REPEATS)
        ends = list(chain.from_iterable(self._map(self._impulses, probes, repeats, rng, workers)))
        reached = _tightest_ends(code, ends, min(room // 3, len(probes)))
        new = [each for each in reached if each not in tried]
        spent = _FRAMES_PER_SET * (len(tried) + len(new)) + repeats * len(probes)
        return probes | self._distances(new, rng, workers), spent

    def _distances(
        self, sets: Sequence[TrappingSet], rng: np.random.Generator, workers: Workers
    ) -> Probes:
        # A codeword begins to fail when its symbols are moved to 0; unsatisfied checks add to that.
        deviation = noise_deviation(self.designs[0].code, self.ebn0)
        guesses = {each: (each.a + each.b) / each.a**0.5 / deviation for each in sets}
        parts = self._map(self._staircase, guesses, 1, rng, workers)
        return {each: length for part in parts for each, length in part.items()}

    def _map(
        self,
        work: Callable[[Task], Outcome],
        probes: Probes,
        repeats: int,
        rng: np.random.Generator,
        workers: Workers,
    ) -> list[Outcome]:
        items, size = list(probes.items()), batch_size(self.designs[0].code)
        parts = [dict(items[first : first + size]) for first in range(0, len(items), size)]
        tasks = zip(parts * repeats, rng.spawn(len(parts) * repeats), strict=True)
        return list(workers.map(work, tasks))

    def _staircase(self, task: Task) -> Probes:
        """Shorten a shift after a failure and lengthen it after a success, by steps that halve once
        both have happened. Sets that never failed are left out.
        """
        guesses, rng = task
        table = SetTable(self.designs[0].code, tuple(guesses))
        lengths = np.array(list(guesses.values()))
        steps, failures = np.full(len(table), _FIRST_STEP), np.zeros(len(table))
        for turn in range(_FRAMES_PER_SET):
            failed = self._wrong_bits(table, lengths, rng).any(axis=1)
            failures += failed
            steps[(failures > 0) & (failures <= turn)] /= 2
            lengths *= np.exp(np.where(failed, -steps, steps))
        kept = np.flatnonzero(failures * table.sums(table.is_sent))
        return {table.sets[index]: float(lengths[index]) for index in kept}

    def _impulses(self, task: Task) -> list[Pattern]:
        probes, rng = task
        table = SetTable(self.designs[0].code, tuple(probes))
        wrong = self._wrong_bits(table, _IMPULSE * np.array(list(probes.values())), rng)
        return [pattern for pattern in error_patterns(table.code, wrong) if pattern.variables]

    def _wrong_bits(self, table: SetTable, lengths: Floats, rng: np.random.Generator) -> Flags:
        """Decode one frame for each set, whose noise on that set is exactly an even shift."""
        frames = BiasedFrames.draw(table.code, self.ebn0, len(table), [], rng)
        shifts = table.shifts(np.arange(len(table)), table.even_sizes(lengths), rng)
        exact = replace(shifts, sizes=shifts.sizes - frames.background_at(shifts))
        design = self.designs[rng.integers(len(self.designs))]
        [wrong] = replace(frames, shifts=[exact]).wrong_bits([design])
        return wrong[: len(table)]


def _tightest_ends(code: Code, ends: Sequence[Pattern], count: int) -> list[TrappingSet]:
    sizes = [len(end.variables) for end in ends], [end.b for end in ends]
    return tightest(*sizes, count, lambda index: TrappingSet.of(code, ends[index].variables))
