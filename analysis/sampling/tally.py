"""What a run of weighted frames adds up to, in memory that does not grow with the run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
from numpy.typing import NDArray

from lowfloor.model.design import Design

from ..arrays import Flags, Floats, Indices, highest
from .biased_frames import FAMILY, batch_size, frame_channel
from .failures import Failure, classify_failures
from .mixture import Mixture, Weighing
from .set_table import SetTable

# A frame this heavy owes little to any set's shift, whichever component drew it.
_UNAIMED_WEIGHT = 0.1


@dataclass(frozen=True, eq=False)
class Witnesses:
    """Some failing frames that stand for all, kept by priority sampling (Duffield, Lund, Thorup).

    A frame's priority is its weight over a uniform number. The `room` highest are kept, and one
    more that marks the threshold.
    """

    room: int
    priorities: Floats
    weights: Floats
    is_scattered: Flags
    noise: Floats
    words: NDArray[np.uint8]

    def __add__(self, other: Witnesses) -> Witnesses:
        if len(self.weights) > self.room and (other.priorities < self.priorities[-1]).all():
            return self
        priorities = np.r_[self.priorities, other.priorities]
        kept = highest(priorities, self.room + 1)
        return Witnesses(
            self.room,
            priorities[kept],
            np.r_[self.weights, other.weights][kept],
            np.r_[self.is_scattered, other.is_scattered][kept],
            np.r_[self.noise, other.noise][kept],
            np.r_[self.words, other.words][kept],
        )

    def classified(self, design: Design, ebn0: float) -> list[tuple[Failure, float]]:
        """Each frame's failure, with the share of the error rate that it stands for."""
        if not len(self.weights):
            return []
        threshold = self.priorities[self.room :].max(initial=0)
        weights = np.maximum(self.weights[: self.room], threshold)
        words = self.words[: self.room]
        channel = frame_channel(design, ebn0, self.noise[: self.room], words)
        return [
            (failure, float(weights[failure.frame] / weights.sum()))
            for failure in classify_failures(design, channel, words)
        ]


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over the failing frames (hits). Every array's first axis runs over the designs.

    `products` sums the products of two designs' weights, family by family, since only families are
    independent. `owned` and `owned_squares` sum weights by the mixture's component that owns the
    hit, and `pull` sums the weighted noise on each variable of that component's set.
    """

    frames: int
    hits: NDArray[np.int64]
    heaviest: Floats
    products: Floats
    owned: Floats
    owned_squares: Floats
    pull: Floats
    witnesses: tuple[Witnesses, ...]

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.frames + other.frames,
            self.hits + other.hits,
            np.maximum(self.heaviest, other.heaviest),
            self.products + other.products,
            self.owned + other.owned,
            self.owned_squares + other.owned_squares,
            self.pull + other.pull,
            tuple(map(Witnesses.__add__, self.witnesses, other.witnesses)),
        )

    @property
    def totals(self) -> Floats:
        """Each design's sum of weights."""
        return self.owned.sum(axis=1)


def tally_frames(
    designs: Sequence[Design], mixture: Mixture, room: int, task: tuple[int, np.random.Generator]
) -> Tally:
    """Draw a number of frames from a random stream, and decode them with every design.

    `room` is the number of witnesses to keep for each design.
    """
    (count, rng), size = task, batch_size(mixture.table.code)
    sizes = (min(size, count - first) for first in range(0, count, size))
    return reduce(add, (_tally_batch(designs, mixture, room, each, rng) for each in sizes))


def _tally_batch(
    designs: Sequence[Design], mixture: Mixture, room: int, count: int, rng: np.random.Generator
) -> Tally:
    frames, chances = mixture.draw(count, rng)
    failed = np.array([wrong.any(axis=1) for wrong in frames.wrong_bits(designs)])
    hits = np.flatnonzero(failed.any(axis=0) & (rng.random(count) < chances))
    noise = frames.noise(hits)
    weighing = mixture.weigh(noise, rng)
    weights = failed[:, hits] * weighing.weights / chances[hits]

    is_scattered = (weighing.owners >= len(mixture.table)) | (weighing.weights > _UNAIMED_WEIGHT)
    witnesses = []
    for row, priorities in zip(weights, weights / (1 - rng.random(len(hits))), strict=True):
        kept = highest(priorities, room + 1)[: np.count_nonzero(row)]
        words = frames.words[hits[kept] // FAMILY]
        witnesses.append(
            Witnesses(room, priorities[kept], row[kept], is_scattered[kept], noise[kept], words)
        )

    by_family = _sums(hits // FAMILY, weights, count // FAMILY)
    return Tally(
        count,
        failed.sum(axis=1),
        by_family.max(axis=1),
        np.einsum("if,jf->ij", by_family, by_family),
        _sums(weighing.owners, weights, len(mixture.shares)),
        _sums(weighing.owners, weights**2, len(mixture.shares)),
        _pull(mixture.table, weighing, weights, noise),
        tuple(witnesses),
    )


def _pull(table: SetTable, weighing: Weighing, weights: Floats, noise: Floats) -> Floats:
    on_set = np.flatnonzero(weighing.owners < len(table))
    entries, places = table.entries(weighing.owners[on_set])
    hits = on_set[places]
    set_noise = noise[hits, table.rotated(entries, weighing.rotations[hits])]
    return _sums(entries, weights[:, hits] * set_noise, len(table.variables))


def _sums(bins: Indices, values: Floats, count: int) -> Floats:
    return np.array([np.bincount(bins, row, minlength=count) for row in values], dtype=np.float64)
