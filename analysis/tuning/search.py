"""The search for the cheapest decoder that meets a goal: estimates screen, and samples decide."""

import math
from collections.abc import Callable
from dataclasses import asdict
from itertools import chain, takewhile
from os import PathLike
from pathlib import Path
from typing import Any

from lowfloor.model.checkpoint import decoding_identity
from lowfloor.model.cost import Cost
from lowfloor.model.design import Design
from lowfloor.model.errors import check_positive
from lowfloor.model.progress import progress_bar
from lowfloor.model.workers import LOCAL, Workers

from .journal import Journal
from .judge import Judge
from .knobs import Knobs, neighbours
from .ledger import Ledger
from .record import Tuning
from .space import Space
from .trial import Goal, Trial, pareto_front

# The numbers of settings at an effort of 1. They grow with its root, and so does the work on each.
_SCREENS_PER_WIDTH, _LATER_SCREENS, _SAMPLES, _FRONT_SAMPLES = 28, 48, 20, 24
# The settings measured at once. It is fixed, so that the path does not depend on the workers.
_SCREEN_BATCH, _SAMPLE_BATCH = 4, 2
_CONFIRMATIONS, _RETRY_SCREENS, _RETRY_SAMPLES = 3, 16, 6


def tune(
    design: Design,
    goal: Goal,
    cost: Callable[[Design], Cost],
    *,
    effort: float = 1.0,
    seed: int = 0,
    workers: Workers = LOCAL,
    checkpoint: str | PathLike[str] | None = None,
) -> Tuning:
    """The cheapest setting of the design's arithmetic and order that meets `goal` at its Eb/N0.

    `cost` is `lowfloor.hdl.core_cost` for the core that lowfloor builds; where it raises InputError
    the setting is left out. The work grows in proportion to `effort`. With a `checkpoint` file,
    the same call goes on where an earlier one stopped.
    """
    check_positive(effort=effort)
    space, scale = Space(design, goal, cost), math.sqrt(effort)
    journal = Journal(Path(checkpoint) if checkpoint else None, run_identity(design, effort, seed))
    prepared = journal.answer("prepare", lambda _: Judge.prepare(design, scale, seed, workers), 0)
    judge = Judge.of(design, prepared, scale, seed)

    per_width, screens, samples, front_samples = (
        math.ceil(count * scale)
        for count in (_SCREENS_PER_WIDTH, _LATER_SCREENS, _SAMPLES, _FRONT_SAMPLES)
    )
    total = (per_width + 1) * len(space.message_widths) + screens + samples + front_samples
    with progress_bar("tuning", total, "settings") as bar:
        ledger = Ledger(space, judge, journal, workers, bar)
        _explore(ledger, per_width)
        _refine(ledger, screens, samples)
        _sample_front(ledger, front_samples)
        _settle_order(ledger)
        given = ledger.confirm(ledger.given)
        winner = _confirmed_winner(ledger, given)
    return Tuning(
        design=winner.knobs.applied_to(judge.design),
        ebn0=judge.ebn0,
        goal=goal,
        winner=winner,
        given=given,
        front=pareto_front(winner, [trial for trial in ledger.ranked() if trial.is_sampled]),
        waterfall_ebn0=judge.crossing.ebn0,
        tried=len(ledger),
    )


def run_identity(design: Design, effort: float, seed: int) -> dict[str, Any]:
    """All that the measurements depend on. The goal only decides which of them are made."""
    return decoding_identity(design) | asdict(design.analysis) | {"effort": effort, "seed": seed}


def _explore(ledger: Ledger, screens: int) -> None:
    """Climb by estimates within each message width, which sets most of the memory, then sample."""
    space, reordered = ledger.space, ledger.reordered(ledger.given)
    for width in space.message_widths:
        enough = len(ledger) + screens
        starts = space.starts(reordered, width)
        # Under a limit on cycles, a slower order costs iterations, which may be worth more.
        if all(knobs.iterations < reordered.iterations for knobs in starts):
            starts += space.starts(ledger.given, width)
        ledger.screen(ledger.untried(starts))
        while len(ledger) < enough and (batch := _next_in_width(ledger, width)):
            ledger.screen(batch)
    leader = ledger.ranked()[0]
    best = [trial for width in space.message_widths for trial in ledger.ranked(width)[:1]]
    ledger.sample([trial.knobs for trial in best if trial.fer < 1 or trial is leader])


def _next_in_width(ledger: Ledger, width: int) -> list[Knobs]:
    near = chain.from_iterable(neighbours(trial.knobs) for trial in ledger.ranked(width)[:1])
    return ledger.untried((knobs for knobs in near if knobs.message_bits == width), _SCREEN_BATCH)


def _refine(ledger: Ledger, screens: int, samples: int) -> None:
    """Climb from the best sampled setting. An estimate that claims the lead must be sampled."""
    enough = len(ledger) + screens
    while samples > 0:
        ranked = ledger.ranked()
        claims = list(takewhile(lambda trial: not trial.is_sampled, ranked[:_SAMPLE_BATCH]))
        if claims:
            ledger.sample([trial.knobs for trial in claims])
            samples -= len(claims)
            continue
        batch = ledger.untried(neighbours(ranked[0].knobs), _SCREEN_BATCH)
        if not batch or len(ledger) >= enough:
            break
        ledger.screen(batch)


def _sample_front(ledger: Ledger, samples: int) -> None:
    """Sample the settings whose estimates put them on the front, the most useful first."""
    while samples > 0:
        front = sorted(pareto_front(_sampled_leader(ledger), ledger.ranked()), key=ledger.aim.rank)
        claims = [trial.knobs for trial in front if not trial.is_sampled][:samples]
        if not claims:
            break
        ledger.sample(claims)
        samples -= len(claims)


def _settle_order(ledger: Ledger) -> None:
    """Sample the leader in the order searched for its own arithmetic, and in the given order."""
    leader, given = _sampled_leader(ledger).knobs, ledger.given
    plain = leader._replace(order=given.order)
    # The given order may be faster, and so leave room for the given iterations.
    settings = [ledger.reordered(leader), plain, plain._replace(iterations=given.iterations)]
    ledger.sample(ledger.unsampled(settings))


def _confirmed_winner(ledger: Ledger, given: Trial) -> Trial:
    """The best on fresh frames, the given design included.

    Where those frames show a miss that the leader's sample hid, the search aims tighter.
    """
    goal = ledger.space.goal
    confirmed = [given] if goal.affords(given.cost) else []
    for retries_left in reversed(range(_CONFIRMATIONS)):
        if (leader := _sampled_leader(ledger)) in confirmed:
            break
        confirmed.append(ledger.confirm(leader.knobs))
        if goal.misses(confirmed[-1]) <= goal.misses(leader) or not retries_left:
            break
        # The leader's neighbours owe their rank to the same lucky frames, and would miss as well.
        ledger.aim = ledger.aim.tightened(leader, confirmed[-1])
        _refine(ledger, _RETRY_SCREENS, _RETRY_SAMPLES)
    return min(confirmed, key=goal.rank)


def _sampled_leader(ledger: Ledger) -> Trial:
    return next(trial for trial in ledger.ranked() if trial.is_sampled)
