"""The distribution from which importance sampling draws its noise.

It has two kinds of component. A *set* component takes a random cyclic shift of a trapping set and
moves the noise of each of its variables by a size of its own. A *scatter* component picks each sent
bit with some probability and moves it halfway to the other symbol, which is what a frame of the
waterfall looks like. The lowest of these probabilities leaves most frames as they are, so no weight
can grow without bound.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lowfloor.model.channel import noise_deviation
from lowfloor.model.code import Code

from ..arrays import Floats, Indices
from ..sets.trapping_set import TrappingSet
from .biased_frames import BiasedFrames, Shifts
from .mixture_density import LARGEST_BIT_LOG, SetTerms, Sums, add_set_terms, scatter_log_ratios
from .set_table import SetTable

# Lighter frames count as this heavy, so that the square of a weight cannot underflow.
_LEAST_WEIGHT = 1e-100


def scatter_rates(code: Code) -> Floats:
    """The probabilities of the scatter components: from half a bit a frame to a third of it."""
    steps = max(1, int(1.5 * np.log2(code.transmitted / 1.5)))
    return np.geomspace(0.5 / max(code.transmitted, 2), 1 / 3, steps + 1)


class Weighing(NamedTuple):
    """For each frame: the true density over the mixture's, and a component that could have drawn
    it, picked with the probability that it did.
    """

    weights: Floats
    owners: Indices
    rotations: Indices


@dataclass(frozen=True, eq=False)
class Mixture:
    """`shares` add up to 1 and give the sets' probabilities, then those of `scatter_rates`.

    `sizes` holds the shift of each entry of the table, in standard deviations. A hit that is sure
    to be lighter than `light_weight` is not always worth weighing.
    """

    table: SetTable
    ebn0: float
    sizes: Floats
    shares: Floats
    light_weight: float = 0.0

    @property
    def largest_weight(self) -> float:
        """No frame weighs more, since the scatter components leave some frames unshifted."""
        code = self.table.code
        untouched = (1 - scatter_rates(code)) ** code.transmitted
        return float(1 / (self.shares[len(self.table) :] @ untouched))

    def leading_sets(self, share: float) -> list[TrappingSet]:
        """The sets drawn most often, which together have that part of all the sets' shares."""
        shares = self.shares[: len(self.table)]
        order = np.argsort(-shares, kind="stable")
        count = np.searchsorted(shares[order].cumsum(), share * shares.sum()) + 1
        return [self.table.sets[index] for index in order[:count]]

    def draw(self, count: int, rng: np.random.Generator) -> tuple[BiasedFrames, Floats]:
        """Whole families of frames, and for each frame the chance with which to weigh it.

        The term that drew a frame is quick to find and bounds its weight. Weighing a light hit by
        chance, and making it that much heavier, saves most of the work and leaves the mean alone.
        """
        components = rng.choice(len(self.shares), count, p=self.shares)
        on_set = np.flatnonzero(components < len(self.table))
        aimed = self.table.shifts(components[on_set], self.sizes, rng)
        aimed = replace(aimed, frames=on_set[aimed.frames])
        scattered = self._scatter(components - len(self.table), rng)
        frames = BiasedFrames.draw(self.table.code, self.ebn0, count, [aimed, scattered], rng)

        chances = np.ones(count)
        if self.light_weight:
            pushes = np.bincount(aimed.frames, aimed.sizes * frames.shifted(aimed), count)
            terms = self._terms.constants[components[on_set]] + pushes[on_set]
            chances[on_set] = np.exp(np.minimum(-terms - np.log(self.light_weight), 0))
        return frames, chances

    def weigh(self, noise: Floats, rng: np.random.Generator) -> Weighing:
        """Weigh frames against the whole mixture (the balance heuristic), not one component.

        A failure on which several sets overlap is then counted once.
        """
        code, sets = self.table.code, len(self.table)
        size = np.float32(self._scatter_size)
        bit_logs = size * noise.take(code.sent, axis=1) - size**2 / 2
        ratios = np.exp(np.minimum(bit_logs, LARGEST_BIT_LOG))
        logs = scatter_log_ratios(ratios, scatter_rates(code)) + np.log(self.shares[sets:])
        levels = (logs + rng.gumbel(size=logs.shape)).argmax(axis=1)
        peak = np.logaddexp.reduce(logs, axis=1)
        sums = Sums(peak, np.ones_like(peak), sets + levels, np.zeros_like(levels))
        add_set_terms(self._terms, noise, sums, rng)
        weights = np.maximum(np.exp(-sums.peak) / sums.total, _LEAST_WEIGHT)
        return Weighing(weights, sums.owner, sums.rotation)

    @property
    def _scatter_size(self) -> float:
        return 1 / noise_deviation(self.table.code, self.ebn0)

    @cached_property
    def _terms(self) -> SetTerms:
        table, z = self.table, self.table.code.z
        constants = np.log(self.shares[: len(table)] / z) - table.sums(self.sizes**2) / 2
        return SetTerms(z, table.starts, table.variables, self.sizes.astype(np.float32), constants)

    def _scatter(self, levels: Indices, rng: np.random.Generator) -> Shifts:
        """Shifts for the frames whose level is not negative."""
        code, frames = self.table.code, np.flatnonzero(levels >= 0)
        # A Poisson number of picks with repeats reaches each bit independently.
        picks = rng.poisson(-np.log1p(-scatter_rates(code)[levels[frames]]) * code.transmitted)
        variables = rng.choice(code.sent, picks.sum()).astype(np.intp)
        return Shifts(frames.repeat(picks), variables, np.full(len(variables), self._scatter_size))
