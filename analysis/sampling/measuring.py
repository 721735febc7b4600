"""Measuring an error floor by importance sampling on the real decoder."""

import math
import time
from collections import defaultdict
from collections.abc import Container, Sequence

import numpy as np

from lowfloor.model.design import Design
from lowfloor.model.errors import InputError, check_positive
from lowfloor.model.settings import AnalysisSettings
from lowfloor.model.workers import LOCAL, Workers

from ..sets.set_list import SetList
from ..sets.trapping_set import TrappingSet
from .failures import Failure, FailureKind, FailureShares
from .floor_sample import TELLING_SIZE, FloorSample, JointSample, weighted_interval
from .mixture import Mixture
from .sampler import Sampler, is_precise
from .tally import Tally

# Effort becomes frames by these rough nanoseconds for each edge of a frame, and not by the clock,
# so that a seed gives the same result on every machine.
_NANOSECONDS_PER_EFFORT = 200e9
_DRAWING_AND_WEIGHING = 3.0
_DECODING = {
    ("fixed", "min-sum"): 2.0,
    ("fixed", "spa"): 2.5,
    ("float", "min-sum"): 5.0,
    ("float", "spa"): 12.0,
}


def sample_floor(
    design: Design,
    sets: SetList,
    ebn0: float,
    *,
    precision: float | None = 0.2,
    effort: float = 1.0,
    max_frames: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    workers: Workers = LOCAL,
) -> FloorSample:
    """The frame error rate at `ebn0`, with noise aimed at `sets` and at those that turn up.

    It stops when the 95% interval lies within `precision` times the rate, or when the frames run
    out: `max_frames`, or else those that `effort` buys, about 200 core-seconds for each unit.
    The result depends on the seed and not on the workers, unless `seconds` cuts it short.
    """
    joint = sample_together(
        [design], sets, ebn0, precision=precision, effort=effort, max_frames=max_frames,
        seconds=seconds, seed=seed, workers=workers,
    )  # fmt: skip
    return joint.samples[0]


def sample_together(
    designs: Sequence[Design],
    sets: SetList,
    ebn0: float,
    *,
    precision: float | None = 0.2,
    effort: float = 1.0,
    max_frames: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    workers: Workers = LOCAL,
) -> JointSample:
    """`sample_floor` for several designs of one code, which all decode the same frames."""
    _check_request(designs, sets, ebn0)
    check_positive(precision=precision, effort=effort, max_frames=max_frames, seconds=seconds)
    deadline = math.inf if seconds is None else time.monotonic() + seconds
    sampler = Sampler(tuple(designs), ebn0, np.random.default_rng(seed), workers, deadline)
    frames = max_frames or affordable_frames(designs, effort)
    mixture, spent = sampler.fit(sets.sets, frames, precision)

    def is_enough(tally: Tally) -> bool:
        # A run that could stop at once would tend to stop before its first heavy weight.
        return precision is not None and tally.frames >= spent and is_precise(tally, precision)

    tally = sampler.run(mixture, frames - spent, is_enough=is_enough, witnesses=1000)
    return joint_sample(designs, sets, mixture, tally)


def affordable_frames(designs: Sequence[Design], effort: float) -> int:
    """The frames that all these designs can decode with that effort."""
    decoding = sum(_DECODING[each.decoder.arithmetic, each.decoder.rule] for each in designs)
    per_frame = designs[0].code.variables.size * (_DRAWING_AND_WEIGHING + decoding)
    return math.ceil(effort * _NANOSECONDS_PER_EFFORT / per_frame)


def joint_sample(
    designs: Sequence[Design], sets: SetList, mixture: Mixture, tally: Tally
) -> JointSample:
    """The rates, intervals and classes of failures in a tally."""
    known = set(sets.sets)
    samples = (_sample(each, index, known, mixture, tally) for index, each in enumerate(designs))
    return JointSample(tuple(samples), tally.products / tally.frames**2)


def _sample(
    design: Design, index: int, known: Container[TrappingSet], mixture: Mixture, tally: Tally
) -> FloorSample:
    total, squares = float(tally.totals[index]), float(tally.products[index, index])
    effective_size = total**2 / squares if squares else 0.0
    heaviest = tally.heaviest[index] if effective_size >= TELLING_SIZE else mixture.largest_weight
    sums = total, *weighted_interval(total, squares, heaviest)
    fer, low, high = (min(each / tally.frames, 1.0) for each in sums)

    witnesses = tally.witnesses[index]
    failures = witnesses.classified(design, mixture.ebn0)
    waterfall = math.fsum(
        share
        for failure, share in failures
        if witnesses.is_scattered[failure.frame] and not failure.is_settled
    )
    return FloorSample(
        ebn0=mixture.ebn0,
        fer=fer,
        fer_low=low,
        fer_high=high,
        frames=tally.frames,
        hits=int(tally.hits[index]),
        effective_size=effective_size,
        set_fer=_rates_by_set(failures, known, fer),
        failures=FailureShares.of(failures, known, waterfall),
    )


def _rates_by_set(
    failures: Sequence[tuple[Failure, float]], known: Container[TrappingSet], fer: float
) -> dict[TrappingSet, float]:
    """A failure goes to its set, or to its core if only that one is known."""
    rates: defaultdict[TrappingSet, float] = defaultdict(float)
    for failure, share in failures:
        if failure.kind != FailureKind.NOT_CONVERGED and (whole := failure.trapping_set):
            core = failure.core or whole
            rates[core if core in known and whole not in known else whole] += share * fer
    return dict(sorted(rates.items(), key=lambda item: -item[1]))


def _check_request(designs: Sequence[Design], sets: SetList, ebn0: float) -> None:
    AnalysisSettings(ebn0=ebn0)
    if not designs:
        raise InputError("there is no design to sample")
    for design in designs:
        sets.check_code(design.code)
