"""The decoding and searching behind a survey."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lowfloor.model.design import Design
from lowfloor.model.workers import Workers

from ..sampling.failures import FailureShares
from ..sampling.floor_sample import FloorSample
from ..sampling.measuring import affordable_frames, joint_sample
from ..sampling.mixture import Mixture
from ..sampling.sampler import MEASURING_SHARE, Sampler
from ..sets.search import find_sets
from ..sets.set_list import SetList
from ..sets.trapping_set import TrappingSet
from .floor_region import floor_point

# The efforts, in `sample_floor`'s units, of a look at one Eb/N0 and of the hunt for sets.
_LOOK_EFFORT, _HUNT_EFFORT = 0.008, 0.05
# Long codes get more, since a fit needs this many frames for each unit whatever they cost.
_LEAST_FRAMES = 2_000_000
# The search's budget in a range that is chosen here, and its cap in one that was given.
_SEARCH_STEPS, SEARCH_SECONDS = 4_000_000, 300
# The range covers this share of the failures' cores, as far as the search can afford.
_RANGE_SHARE = 0.9
_FIRST_RANGE, _SMALLEST_RANGE, _LARGEST_RANGE = (9, 2), (4, 1), (20, 12)
# The estimate and the order search take time in proportion to the list.
_MOST_EXACT, _MOST_DISCOVERED, _LEAST_ROOM = 3000, 1000, 250
# Sets are carried on from the part of a mixture that has this share.
_LEADING_SHARE = 0.99


@dataclass
class Surveyor:
    """Surveys a design in natural order, until `deadline` on the monotonic clock.

    `suspects` gathers the sets on which the decoder has failed, so each stage starts from the last.
    """

    design: Design
    effort: float
    rng: np.random.Generator
    workers: Workers
    deadline: float
    suspects: list[TrappingSet] = field(default_factory=list)

    def run(self, discover: bool) -> tuple[float, SetList, int, FailureShares]:
        """The Eb/N0, the list, the number of its orbits that were discovered, and the failures."""
        # Sets that no look knows would not show among the failures that choose the range.
        self._affordable(*_FIRST_RANGE)
        ebn0 = self.design.analysis.ebn0
        first = floor_point(self.design, self._look, self.rng) if ebn0 is None else self._look(ebn0)
        exact = self._search(first.failures)
        if not discover:
            return first.ebn0, exact, 0, self._look(first.ebn0, exact).failures
        sets, failures = self._hunt(first.ebn0, exact)
        return first.ebn0, sets, len(sets) - len(exact), failures

    def _look(self, ebn0: float, sets: SetList | None = None) -> FloorSample:
        if sets is None:
            sets = SetList(self.design.code, (), max_a=0, max_b=0, exact_to_a=0)
        sampler = self._sampler((self.design,), ebn0, time_share=0.15)
        frames = self._frames(sampler, _LOOK_EFFORT)
        mixture, spent = sampler.fit([*sets.sets, *self.suspects], frames, None)
        tally = sampler.run(mixture, (frames - spent) / 2, f"looking at {ebn0:g} dB")
        [sample] = joint_sample(sampler.designs, sets, mixture, tally).samples
        leading = mixture.leading_sets(_LEADING_SHARE)
        self.suspects = list(dict.fromkeys([*self.suspects, *sample.set_fer, *leading]))
        return sample

    def _search(self, failures: FailureShares) -> SetList:
        """The exact list of the range given, or of one that suits the failures and the budget."""
        given = self.design.analysis
        wide_a, wide_b = _covering_range(failures, _RANGE_SHARE)
        _, usual_b = _covering_range(failures, 0.5)
        if given.max_b is not None:
            wide_b = usual_b = given.max_b
        if given.max_a:
            return self._find(given.max_a, wide_b, steps=None)
        # A smaller b lets the search reach a larger a, which may cover more of the failures.
        lists = []
        for max_b in dict.fromkeys([wide_b, (wide_b + usual_b) // 2, usual_b]):
            lists.append(self._affordable(wide_a, max_b))
            if lists[-1].max_a == wide_a:
                break
        return max(lists, key=lambda sets: _covered(failures, sets))

    def _affordable(self, max_a: int, max_b: int) -> SetList:
        """The complete list of the largest a, up to `max_a`, that the budget allows."""
        sets = self._find(max_a, max_b, round(self.effort * _SEARCH_STEPS))
        self.suspects += sets.sets
        room = self._room(_MOST_EXACT)
        too_many_at = sets.sets[room].a if len(sets) > room else max_a + 1
        return sets.within(max(min(sets.exact_to_a, too_many_at - 1), 2), max_b)

    def _find(self, max_a: int, max_b: int, steps: int | None) -> SetList:
        left = self.deadline - time.monotonic()
        seconds = max(left, 0) if math.isfinite(left) else SEARCH_SECONDS
        code = self.design.code
        return find_sets(code, max_a, max_b, steps=steps, seconds=seconds, workers=self.workers)

    def _hunt(self, ebn0: float, exact: SetList) -> tuple[SetList, FailureShares]:
        """Add the sets that trap any of three orders, and try the list on fresh failures."""
        natural = self.design.order
        orders = dict.fromkeys([natural, natural[::-1], tuple(self.rng.permutation(natural))])
        designs = tuple(self.design.changed(order=order) for order in orders)
        sampler = self._sampler(designs, ebn0, time_share=0.8)
        frames = self._frames(sampler, _HUNT_EFFORT)
        mixture, _ = sampler.fit([*exact.sets, *self.suspects], frames, None)
        tally = sampler.run(mixture, MEASURING_SHARE * frames / 2, "finding sets", witnesses=1500)
        samples = joint_sample(designs, exact, mixture, tally).samples
        new = _discovered(samples, mixture, exact)
        sets = exact.with_sets(new[: self._room(_MOST_DISCOVERED)])

        checker = self._sampler((self.design,), ebn0, time_share=1)
        tally = checker.run(mixture, frames / 2, "classifying failures", witnesses=500)
        return sets, joint_sample(checker.designs, sets, mixture, tally).samples[0].failures

    def _sampler(self, designs: tuple[Design, ...], ebn0: float, time_share: float) -> Sampler:
        now = time.monotonic()
        deadline = now + time_share * (self.deadline - now)
        return Sampler(designs, ebn0, self.rng, self.workers, deadline)

    def _room(self, orbits: int) -> int:
        return max(round(self.effort * orbits), _LEAST_ROOM)

    def _frames(self, sampler: Sampler, effort: float) -> int:
        effort *= self.effort
        least = math.ceil(effort * _LEAST_FRAMES / len(sampler.designs))
        return max(affordable_frames(sampler.designs, effort), least)


def _discovered(
    samples: Sequence[FloorSample], mixture: Mixture, exact: SetList
) -> list[TrappingSet]:
    """The orbits beyond the exact list on which the decoders fail, most harmful first."""
    shares = [
        (fer / sample.fer, each) for sample in samples for each, fer in sample.set_fer.items()
    ]
    found = [each for _, each in sorted(shares, key=lambda pair: -pair[0])]
    # A few failures cannot name every orbit, so others of their classes come from the mixture.
    classes = {(each.a, each.b) for each in found}
    leading = mixture.leading_sets(_LEADING_SHARE)
    found += [each for each in leading if (each.a, each.b) in classes]
    known = set(exact.sets)
    return [each for each in dict.fromkeys(found) if each not in known]


def _covered(failures: FailureShares, sets: SetList) -> float:
    classes = failures.classes.items()
    return sum(share for (a, b), share in classes if a <= sets.max_a and b <= sets.max_b)


def _covering_range(failures: FailureShares, share: float) -> tuple[int, int]:
    """The a and the b that this share of the failures' cores stays within."""
    if not failures.classes:
        return _SMALLEST_RANGE
    sizes, shares = list(failures.classes), list(failures.classes.values())
    covering = np.quantile(sizes, share, axis=0, weights=shares, method="inverted_cdf")
    max_a, max_b = np.clip(covering, _SMALLEST_RANGE, _LARGEST_RANGE)
    return int(max_a), int(max_b)
