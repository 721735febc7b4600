"""The three grades of evidence on a setting: a quick screen, a sample, and a fresh confirmation."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any

from lowfloor.model.design import Design
from lowfloor.model.settings import Order
from lowfloor.model.workers import Workers

from ..estimating.estimate import estimate_floor
from ..ordering.search import search_orders
from ..sampling.floor_sample import FloorSample
from ..sampling.measuring import sample_floor
from ..sets.set_list import SetList
from ..surveying.survey import survey
from .knobs import Knobs
from .trial import LimitingSet
from .waterfall import Crossing, find_crossing, log_rate

Evidence = dict[str, Any]

# At an effort of 1: the frames of plain Monte Carlo for each grade, and the efforts of sampling.
_SCREEN_FRAMES, _SAMPLE_FRAMES, _CONFIRM_FRAMES = 100_000, 400_000, 1_500_000
_SAMPLE_EFFORT, _CONFIRM_EFFORT, _SURVEY_EFFORT = 0.004, 0.05, 0.25
_SAMPLE_PRECISION, _CONFIRM_PRECISION = 0.3, 0.1
_ORDER_SECONDS = 5.0
# Fewer frames than this would show no error at all.
_LEAST_FRAMES = 20_000
_SCREENED_SETS, _LIMITING_SETS = 120, 8
# The floor of a setting that loses more than this in the waterfall is not estimated.
_HOPELESS_DB = 0.25

_ONE_WORKER = Workers(1)


@dataclass(frozen=True)
class Judge:
    """Measures settings of `design`, whose Eb/N0 is set, against that design itself.

    `screen` and `sample` each take one worker, so that several can run at once. All settings see
    the same waterfall frames as the design did for `baselines`, its two log rates at `crossing`.
    """

    design: Design
    ebn0: float
    sets: SetList
    worst_sets: SetList
    crossing: Crossing
    baselines: tuple[float, float]
    effort: float
    seed: int

    @staticmethod
    def prepare(design: Design, effort: float, seed: int, workers: Workers) -> Evidence:
        """What must be known of the given design before any other can be judged."""
        crossing = find_crossing(design, _frames(_SAMPLE_FRAMES, effort), seed, workers)
        found = survey(design, effort=_SURVEY_EFFORT * effort, seed=seed, workers=workers)
        groups = estimate_floor(design, found.sets, found.ebn0).groups
        worst = sorted(groups, key=lambda group: -group.fer_alone)[:_SCREENED_SETS]
        return {
            "ebn0": found.ebn0,
            "sets": found.sets.to_fields(),
            "worst_sets": found.sets.only(group.trapping_set for group in worst).to_fields(),
            "crossing": crossing,
            "baselines": [
                log_rate(design, crossing.ebn0, _frames(frames, effort), seed, workers)
                for frames in (_SCREEN_FRAMES, _SAMPLE_FRAMES)
            ],
        }

    @classmethod
    def of(cls, design: Design, prepared: Evidence, effort: float, seed: int) -> Judge:
        """The judge that `prepare` made ready."""
        return cls(
            design.changed(ebn0=prepared["ebn0"]),
            prepared["ebn0"],
            SetList.from_fields(design.code, prepared["sets"]),
            SetList.from_fields(design.code, prepared["worst_sets"]),
            Crossing(*prepared["crossing"]),
            tuple(prepared["baselines"]),
            effort,
            seed,
        )

    def screen(self, knobs: Knobs) -> Evidence:
        """A short run in the waterfall, and the estimate from the given design's worst sets."""
        design = knobs.applied_to(self.design)
        loss = self._loss(design, _SCREEN_FRAMES, self.baselines[0])
        fer = 1.0 if loss > _HOPELESS_DB else estimate_floor(design, self.worst_sets, self.ebn0).fer
        return {"loss_db": loss, "fer": fer}

    def sample(self, knobs: Knobs) -> Evidence:
        """A longer run in the waterfall, and a short sample of the floor."""
        design = knobs.applied_to(self.design)
        floor = sample_floor(
            design,
            self.sets,
            self.ebn0,
            precision=_SAMPLE_PRECISION,
            effort=_SAMPLE_EFFORT * self.effort,
            seed=self.seed,
            workers=_ONE_WORKER,
        )
        loss = self._loss(design, _SAMPLE_FRAMES, self.baselines[1])
        return _floor_evidence(floor) | {"loss_db": loss}

    def confirm(self, knobs: Knobs, workers: Workers) -> Evidence:
        """Frames that the search has not seen, aimed also at the sets that trap this decoder."""
        design, seed = knobs.applied_to(self.design), self.seed + 1
        effort = _SURVEY_EFFORT * self.effort
        own = survey(design, discover=True, effort=effort, seed=self.seed, workers=workers)
        floor = sample_floor(
            design,
            self.sets.with_sets(own.sets.sets),
            self.ebn0,
            precision=_CONFIRM_PRECISION,
            effort=_CONFIRM_EFFORT * self.effort,
            seed=seed,
            workers=workers,
        )
        crossing = find_crossing(design, _frames(_CONFIRM_FRAMES, self.effort), seed, workers)
        return _floor_evidence(floor) | {"crossing": crossing.ebn0}

    def best_order(self, knobs: Knobs, workers: Workers) -> Order:
        """The order with the lowest estimate for this setting."""
        design, seconds = knobs.applied_to(self.design), _ORDER_SECONDS * self.effort
        return search_orders(
            design, self.worst_sets, self.ebn0, seconds=seconds, seed=self.seed, workers=workers
        ).best.order

    def _loss(self, design: Design, frames: int, baseline: float) -> float:
        frames = _frames(frames, self.effort)
        excess = log_rate(design, self.crossing.ebn0, frames, self.seed, _ONE_WORKER) - baseline
        return excess / self.crossing.slope


def _frames(frames: int, effort: float) -> int:
    return max(round(frames * effort), _LEAST_FRAMES)


def _floor_evidence(floor: FloorSample) -> Evidence:
    limiting = [
        asdict(LimitingSet(each.a, each.b, each.count, each.variables, fer))
        for each, fer in islice(floor.set_fer.items(), _LIMITING_SETS)
    ]
    rates = {name: getattr(floor, name) for name in ("fer", "fer_low", "fer_high", "warnings")}
    return rates | {"limiting": limiting}
