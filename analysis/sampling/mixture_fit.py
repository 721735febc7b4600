"""Fitting the mixture to a decoder's failures, in pilot rounds that do not count in the rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lowfloor.model.code import Code
from lowfloor.model.design import Design

from ..arrays import Floats, highest
from ..sets.trapping_set import TrappingSet
from .mixture import Mixture, scatter_rates
from .new_aims import Aim, new_aims
from .set_table import SetTable
from .tally import Tally

# Weighing a hit takes time in proportion to the orbits times Z, so a small Z allows more of them.
_MOST_ORBITS, _MOST_SETS = 4000, 64_000
# Neither kind of component is ever starved, whatever the pilot has seen.
_LEAST_SHARE = 0.1
# The likeliest failure has some bad luck outside its set, and so less noise on it than a probe.
_PROBE_DISCOUNT = 0.85
# What the former shift counts for against new hits: in its length, and in its direction.
_LENGTH_MEMORY, _DIRECTION_MEMORY = 1, 8
# A bound on the light weight, so that one freak weight cannot switch the weighing off.
_LIGHT_OVER_MEAN = 30


def first_mixture(code: Code, ebn0: float, probes: dict[TrappingSet, float]) -> Mixture:
    """Even shifts on the sets that failed at the shortest distances when they were probed."""
    table = SetTable(code, tuple(sorted(probes, key=probes.__getitem__)[: _room(code)]))
    distances = np.array([probes[each] for each in table.sets])
    # The fourth root of the Gaussian tail, since a probe is rough.
    needs = np.exp((distances.min(initial=np.inf) ** 2 - distances**2) / 8)
    levels = len(scatter_rates(code))
    shares = _guarded(np.r_[needs, np.full(levels, needs.sum() / levels / 3 or 1)], len(table))
    return Mixture(table, ebn0, table.even_sizes(_PROBE_DISCOUNT * distances), shares)


def refitted(mixture: Mixture, tally: Tally, designs: Sequence[Design]) -> Mixture:
    """The mixture for the next round, with the sets on which this round's hits were trapped.

    Every design counts the same, however low its error rate.
    """
    if not tally.totals.any():
        return mixture
    scale = np.divide(1, tally.totals, out=np.zeros(len(designs)), where=tally.totals > 0)
    scale /= np.count_nonzero(scale)
    owned, spread = scale @ tally.owned, scale @ np.sqrt(tally.owned_squares)
    sizes = _moved_sizes(mixture, owned, spread, scale @ tally.pull)

    # A component's part of the variance falls as 1 / share, so the best share is this root. The
    # former shares, flattened, keep those alive that had no hit this time.
    needs = _unit(spread * np.sqrt(mixture.shares)) + _unit(mixture.shares**0.8)
    moved = replace(mixture, sizes=sizes, shares=_unit(needs), light_weight=_light_weight(tally))
    return _with_sets(moved, new_aims(mixture, tally, designs))


def _light_weight(tally: Tally) -> float:
    """The weight of a hit that carries the rate, for the design where that is least."""
    seen = tally.totals > 0
    typical = tally.owned_squares[seen].sum(axis=1) / tally.totals[seen]
    return float(
        np.minimum(typical, _LIGHT_OVER_MEAN * tally.totals[seen] / tally.hits[seen]).min()
    )


def _moved_sizes(mixture: Mixture, owned: Floats, spread: Floats, pull: Floats) -> Floats:
    """The cross-entropy step: each shift moves towards the weighted mean noise of its hits."""
    table = mixture.table
    of = table.set_of
    with np.errstate(invalid="ignore"):
        evidence = np.nan_to_num((owned / spread) ** 2)[of]
        mean = np.nan_to_num(pull / owned[of]) * table.is_sent
    length = np.sqrt(table.sums(mixture.sizes**2))[of]
    direction = mixture.sizes / length
    along = table.sums(mean * direction)[of]
    length += (along - length) * evidence / (evidence + _LENGTH_MEMORY)
    across = (mean - along * direction) * evidence / (evidence + _DIRECTION_MEMORY)
    return length * direction + across


def _with_sets(mixture: Mixture, found: dict[TrappingSet, Aim]) -> Mixture:
    """Add sets, and drop those with the smallest shares when there are too many."""
    code, count = mixture.table.code, len(mixture.table)
    every = SetTable(code, (*mixture.table.sets, *found))
    sizes = np.concatenate([mixture.sizes, *(aim.sizes for aim in found.values())]) * every.is_sent
    needs = np.r_[mixture.shares[:count], [aim.share for aim in found.values()]]

    kept = highest(needs, _room(code))
    table = SetTable(code, tuple(every.sets[index] for index in kept))
    shares = _guarded(np.r_[needs[kept], mixture.shares[count:]], len(kept))
    return replace(mixture, table=table, sizes=sizes[every.entries(kept)[0]], shares=shares)


def _room(code: Code) -> int:
    return max(_MOST_ORBITS, _MOST_SETS // code.z)


def _guarded(needs: Floats, sets: int) -> Floats:
    """Shares in proportion to the needs, but with enough left for either kind of component."""
    scatter = np.clip(needs[sets:].sum() / needs.sum(), _LEAST_SHARE, 1 - _LEAST_SHARE)
    levels = _unit(needs[sets:])
    levels[0] += _LEAST_SHARE
    return _unit(np.r_[(1 - scatter) * _unit(needs[:sets]), scatter * _unit(levels)])


def _unit(values: Floats) -> Floats:
    """Scaled to a sum of 1, with nothing so small that its logarithm fails."""
    return np.maximum(values / values.sum(), 1e-12) if len(values) else values
