"""Asking the decoder itself how much noise on a set makes it fail.

This is the search for the error boundary of Cole, Wilson, Hall and Giallorenzi, with real noise on
the other bits. It needs no model, so it serves every arithmetic and every shape of set.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from lowfloor.model.channel import noise_deviation
from lowfloor.model.design import Design
from lowfloor.model.workers import Workers

from .biased_frames import BiasedFrames, Floats, batch_size
from .set_table import SetTable
from .trapping_set import TrappingSet

# A push of 1 moves a symbol to 0. It goes down after a failure and up after a success.
_FIRST_PUSH = 1.5
_STEPS = (0.4, 0.3, 0.2, 0.15, 0.1, 0.05)
FRAMES_PER_SET = len(_STEPS)


def failure_distances(
    designs: Sequence[Design],
    ebn0: float,
    sets: Sequence[TrappingSet],
    rng: np.random.Generator,
    workers: Workers,
) -> Floats:
    """For each set, about the length of an even shift that fails half of the frames.

    The length is in standard deviations, and infinite for a set of which no bit is sent.
    """
    size = batch_size(designs[0].code)
    parts = [tuple(sets[first : first + size]) for first in range(0, len(sets), size)]
    tasks = zip(parts, rng.spawn(len(parts)), strict=True)
    return np.concatenate([[], *workers.map(partial(_staircase, designs, ebn0), tasks)])


def _staircase(
    designs: Sequence[Design],
    ebn0: float,
    task: tuple[tuple[TrappingSet, ...], np.random.Generator],
) -> Floats:
    code, rng = designs[0].code, task[1]
    table, deviation = SetTable(code, task[0]), noise_deviation(code, ebn0)
    pushes = np.full(len(table), _FIRST_PUSH)
    for turn, step in enumerate(_STEPS):
        shifts = table.shifts(np.arange(len(table)), pushes[table.set_of] / deviation, rng)
        frames = BiasedFrames.draw(code, ebn0, len(table), [shifts], rng)
        [failed] = frames.failed([designs[turn % len(designs)]])
        pushes += np.where(failed[: len(table)], -step, step)
    sent = table.sums(table.is_sent)
    return np.where(sent > 0, pushes * np.sqrt(sent) / deviation, np.inf)
