"""Choosing the layer order on measured evidence, and not on the estimate alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from lowfloor.model.design import Design
from lowfloor.model.settings import Order
from lowfloor.model.workers import LOCAL, Workers

from .floor_sample import FloorSample, Gain
from .sampler import MEASURING_SHARE, Sampler, is_precise
from .sampling import affordable_frames, check_limits, joint_sample
from .surveying import Survey

if TYPE_CHECKING:
    from .order_search import OrderRanking

# A choice of effort 1, in units of `sample_floor`'s effort.
_SAMPLING_EFFORT = 0.5
_FINALISTS, _FINALISTS_OUTSIDE_MODEL = 4, 16
# A heat ends early at this precision, beyond which no engineer would tell orders apart.
_PRECISION = 0.05
# A paired interval that rests on fewer effective hits shows nothing.
_LEAST_EVIDENCE = 10


@dataclass(frozen=True)
class Candidate:
    """An order with its cycles per iteration, its estimated and sampled floor, and its gain over
    the natural order on the same frames. `estimate` is None for an order drawn at random.
    """

    order: Order
    cycles: int | None
    estimate: float | None
    sample: FloorSample
    gain: Gain

    def fields(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "order": self.order,
            "cycles": self.cycles,
            "estimate": self.estimate,
            "sample": self.sample.fields(),
            "gain": self.gain.fields(),
        }


@dataclass(frozen=True)
class Choice:
    """The order to build, and why. `candidates` has every order sampled, lowest floor first."""

    chosen: Candidate
    natural: Candidate
    worst: Candidate
    candidates: tuple[Candidate, ...]
    reason: str

    @property
    def order(self) -> Order:
        """The chosen order."""
        return self.chosen.order

    def fields(self) -> dict[str, Any]:
        """The JSON form."""
        named = {name: getattr(self, name).fields() for name in ("chosen", "natural", "worst")}
        candidates = [each.fields() for each in self.candidates]
        return {"order": self.order, "reason": self.reason, **named, "candidates": candidates}


def choose_order(
    design: Design,
    survey: Survey,
    ranking: OrderRanking,
    *,
    cycles: Callable[[Order], int] | None = None,
    max_cycles: int | None = None,
    effort: float = 1.0,
    seed: int = 0,
    workers: Workers = LOCAL,
) -> Choice:
    """Sample the ranking's finalists against the natural order, and take one only if it wins.

    The finalists run in heats on common frames, and the better half goes on. The last one left
    meets the natural order on fresh frames, so that the luck which carried it there is no part of
    its gain. An `effort` of 1 takes up to about 100 core-seconds.
    """
    check_limits(effort=effort)
    rng = np.random.default_rng(seed)
    natural = ranking.natural.order
    rated = {each.order: each.fer for each in (*ranking.finalists, ranking.natural, ranking.worst)}

    def is_allowed(order: Order) -> bool:
        return cycles is None or max_cycles is None or cycles(order) <= max_cycles

    rivals = _rivals(ranking, is_allowed, rng)
    results = _tournament(
        design, survey, [natural, *rivals, ranking.worst.order], rivals, effort, rng, workers
    )
    candidates = {
        order: Candidate(order, cycles(order) if cycles else None, rated.get(order), *result)
        for order, result in results.items()
    }
    winner = candidates[next(reversed(results))]
    chosen, reason = _verdict(winner, candidates[natural], is_allowed(natural), survey.ebn0)
    ranked = sorted(candidates.values(), key=lambda each: -each.gain.ratio)
    return Choice(chosen, candidates[natural], ranked[-1], tuple(ranked), reason)


def _rivals(
    ranking: OrderRanking, is_allowed: Callable[[Order], bool], rng: np.random.Generator
) -> list[Order]:
    """The orders that may replace the natural one. Outside the model, random ones join them."""
    natural = ranking.natural.order
    orders = [each.order for each in ranking.finalists if each.order != natural][:_FINALISTS]
    if ranking.estimate.outside_model:
        draws = 20 * _FINALISTS_OUTSIDE_MODEL
        orders += [tuple(rng.permutation(natural).tolist()) for _ in range(draws)]
    allowed = (order for order in dict.fromkeys(orders) if order != natural and is_allowed(order))
    return list(islice(allowed, _FINALISTS_OUTSIDE_MODEL))


def _tournament(
    design: Design,
    survey: Survey,
    entrants: Sequence[Order],
    rivals: Sequence[Order],
    effort: float,
    rng: np.random.Generator,
    workers: Workers,
) -> dict[Order, tuple[FloorSample, Gain]]:
    """Each order's result in its last heat; the winner comes last. The natural order is first
    among the entrants and runs in every heat.
    """
    natural, orders = entrants[0], list(dict.fromkeys(entrants))
    designs = tuple(design.changed(order=order) for order in orders)
    sampler = Sampler(designs, survey.ebn0, rng, workers)
    effort *= _SAMPLING_EFFORT
    mixture, _ = sampler.fit(survey.sets.sets, affordable_frames(designs, effort), 2 * _PRECISION)
    heats = 1 + math.ceil(math.log2(max(len(rivals), 1)))
    results: dict[Order, tuple[FloorSample, Gain]] = {}
    for _ in range(heats):
        designs = tuple(design.changed(order=order) for order in orders)
        tally = replace(sampler, designs=designs).run(
            mixture,
            affordable_frames(designs, MEASURING_SHARE * effort / heats),
            f"sampling {len(orders)} orders",
            partial(is_precise, precision=_PRECISION),
        )
        joint = joint_sample(designs, survey.sets, mixture, tally)
        for index, order in enumerate(orders):
            results[order] = joint.samples[index], joint.gain(index, over=0)
        rivals = sorted(rivals, key=lambda order: results[order][0].fer)[: (len(rivals) + 1) // 2]
        orders = [natural, *rivals]
    results[orders[-1]] = results.pop(orders[-1])
    return results


def _verdict(
    winner: Candidate, natural: Candidate, natural_is_allowed: bool, ebn0: float
) -> tuple[Candidate, str]:
    if winner is natural:
        return natural, "The natural order is kept because the search offered no other."
    gain = winner.gain
    finding = f"{gain.ratio:.3g} (95% interval {gain.low:.3g} to {gain.high:.3g}) at {ebn0:g} dB"
    if not natural_is_allowed:
        return winner, (
            f"The natural order takes {natural.cycles} cycles, which is over the limit; "
            f"the best order within it has a sampled gain of {finding}."
        )
    if min(winner.sample.effective_size, natural.sample.effective_size) < _LEAST_EVIDENCE:
        return natural, (
            f"The natural order is kept because sampling at {ebn0:g} dB saw too few effective "
            "failures to show a gain."
        )
    if gain.low <= 1:
        return natural, (
            "The natural order is kept because no gain is shown: that of the best other order is "
            f"{finding}."
        )
    return winner, f"The chosen order's sampled gain over the natural order is {finding}."
