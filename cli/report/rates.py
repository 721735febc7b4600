"""Error rates against Eb/N0: simulated in the waterfall, sampled and estimated below it."""

import math
from functools import partial
from typing import Any

import numpy as np

from lowfloor.analysis.estimating.estimate import estimate_floor
from lowfloor.analysis.sampling.floor_sample import FloorSample
from lowfloor.analysis.sampling.measuring import affordable_frames
from lowfloor.analysis.sets.set_list import SetList
from lowfloor.model.design import Design
from lowfloor.model.monte_carlo import simulate
from lowfloor.model.point import Point
from lowfloor.model.settings import HIGHEST_EBN0, LOWEST_EBN0

from ..budget import Budget
from ..order_study import OrderStudy

# In dB from the point at which the order was chosen.
SAMPLED_OFFSETS = (-0.75, 0.75)
ESTIMATED_OFFSETS = (-1.0, -0.5, 0.0, 0.5, 1.0)
ESTIMATED_ORBITS = 400

# Each is a share of `sample_floor`'s effort.
_SIMULATED_POINT_EFFORT = 0.03
_SAMPLED_POINT_EFFORT = 0.04
_BASELINE_EFFORT = 0.08

_POINT_ERRORS = 200
_LONG_CODE = 4000


def compared_designs(study: OrderStudy) -> dict[str, Design]:
    """The three orders and the two other schedules, by the names that the report uses."""
    design = study.design
    return {
        "chosen": design,
        "natural": design.changed(order=study.choice.natural.order),
        "worst": design.changed(order=study.choice.worst.order),
        # Flooding needs about twice the iterations to converge, and the paper grants it those.
        "flooding": design.changed(
            schedule="flooding", iterations=min(2 * design.decoder.iterations, 10_000)
        ),
        "column": design.changed(schedule="column"),
    }


def floor_samples(study: OrderStudy, budget: Budget) -> dict[str, FloorSample]:
    """The sampled floor of each compared design at the study's Eb/N0."""
    orders = {name: getattr(study.choice, name).sample for name in ("chosen", "natural", "worst")}
    others = {name: each for name, each in compared_designs(study).items() if name not in orders}
    return orders | budget.sample(others, study.survey.sets, study.survey.ebn0, _BASELINE_EFFORT)


def curve_fields(
    study: OrderStudy, samples: dict[str, FloorSample], budget: Budget
) -> dict[str, dict[str, list[dict[str, Any]]]]:
    """The points of each curve, by method and then by design."""
    designs = compared_designs(study)
    pair = {name: designs[name] for name in ("chosen", "natural")}
    sampled = {name: [sample] for name, sample in samples.items()}
    for ebn0 in _levels(study, SAMPLED_OFFSETS):
        more = budget.sample(pair, study.survey.sets, ebn0, _SAMPLED_POINT_EFFORT)
        for name, sample in more.items():
            sampled[name].append(sample)
    waterfalls = {each: _waterfall(each, study.survey.ebn0, budget) for each in _distinct(pair)}
    return {
        "simulated": {
            name: [point.fields() for point in waterfalls[design]] for name, design in pair.items()
        },
        "sampled": {
            name: [each.fields() for each in sorted(points, key=lambda each: each.ebn0)]
            for name, points in sampled.items()
        },
        "estimated": _estimates(designs, study, budget),
    }


def _levels(study: OrderStudy, offsets: tuple[float, ...]) -> list[float]:
    levels = (study.survey.ebn0 + offset for offset in offsets)
    return [ebn0 for ebn0 in levels if LOWEST_EBN0 <= ebn0 <= HIGHEST_EBN0]


def _distinct(designs: dict[str, Design]) -> list[Design]:
    """The different ones among the designs: a chosen order can be the natural one."""
    return list(dict.fromkeys(designs.values()))


def _waterfall(design: Design, last_ebn0: float, budget: Budget) -> list[Point]:
    """Monte Carlo from the Shannon limit upwards, for as long as the frames find errors."""
    rate, step = design.code.rate, 0.25 if design.code.n > _LONG_CODE else 0.5
    shannon = 10 * math.log10((4**rate - 1) / (2 * rate))
    frames = affordable_frames([design], _SIMULATED_POINT_EFFORT * budget.effort)
    points: list[Point] = []
    for ebn0 in step * np.arange(math.ceil(shannon / step), max(last_ebn0, shannon + 3) / step + 1):
        points += simulate(
            design,
            ebn0,
            errors=_POINT_ERRORS,
            max_frames=frames,
            seed=budget.seed,
            workers=budget.workers,
        )
        if points[-1].frame_errors < _POINT_ERRORS / 10:
            break
    # Of the points at which every frame fails, one is enough.
    return points[max(sum(point.fer == 1 for point in points) - 1, 0) :]


def _estimates(
    designs: dict[str, Design], study: OrderStudy, budget: Budget
) -> dict[str, list[dict[str, Any]]]:
    harmful = tuple(group.trapping_set for group in study.ranking.estimate.groups)
    sets = study.survey.sets.only(harmful[:ESTIMATED_ORBITS])
    levels = _levels(study, ESTIMATED_OFFSETS)
    tasks = [(design, ebn0) for design in _distinct(designs) for ebn0 in levels]
    rates = budget.workers.results(partial(_estimate, sets), tasks, "estimating curves", "points")
    return {
        name: [{"ebn0": ebn0, "fer": rates[design, ebn0]} for ebn0 in levels]
        for name, design in designs.items()
    }


def _estimate(sets: SetList, task: tuple[Design, float]) -> float:
    design, ebn0 = task
    return estimate_floor(design, sets, ebn0).fer
