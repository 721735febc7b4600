"""The density of a mixture of biased noises over that of the true noise, in compiled code.

Shifting one standard normal value by m multiplies its density at x by exp(m x - m^2 / 2).
"""

from typing import NamedTuple

import numpy as np

from lowfloor.model.jit import inline, kernel

from ..arrays import Doubles, Indices, Singles

# Frames weighed side by side, so that the inner loops fill a vector register.
LANES = 16
# A term that is e^20 times smaller than another is left out of the sum.
NEGLIGIBLE = 20.0
# One bit's ratio is cut here, which overstates only weights below 1e-25, so that `_RUN` of them can
# be multiplied without overflow before their logarithm is taken.
LARGEST_BIT_LOG, _RUN = 80.0, 8


class SetTerms(NamedTuple):
    """A set's term has the logarithm `constants[s]` plus its entries' sizes times their noise."""

    z: int
    starts: Indices
    variables: Indices
    sizes: Singles
    constants: Doubles


class Sums(NamedTuple):
    """Each frame's sum of terms, as `exp(peak) * total`, and one of them, drawn by its size."""

    peak: Doubles
    total: Doubles
    owner: Indices
    rotation: Indices


@kernel
def scatter_log_ratios(ratios: Singles, rates: Doubles) -> Doubles:
    """`(frames, rates)`: the log ratio when every bit is shifted with that probability.

    `ratios[f, i]` is the ratio of bit i alone when it is shifted for certain.
    """
    frames, bits = ratios.shape
    logs = np.zeros((frames, len(rates)))
    products = np.empty(len(rates))
    for frame in range(frames):
        for first in range(0, bits, _RUN):
            products[:] = 1.0
            for ratio in ratios[frame, first : first + _RUN]:
                for level in range(len(rates)):
                    products[level] *= 1.0 + rates[level] * (ratio - 1.0)
            for level in range(len(rates)):
                logs[frame, level] += np.log(products[level])
    return logs


@kernel
def add_set_terms(terms: SetTerms, noise: Singles, sums: Sums, rng: np.random.Generator) -> None:
    """Add the term of each cyclic shift of each set to the frames' sums."""
    frames, n = noise.shape
    tile = np.zeros(2 * n * LANES, dtype=np.float32)
    logs = np.empty(terms.z * LANES, dtype=np.float32)
    for first in range(0, frames, LANES):
        lanes = min(LANES, frames - first)
        _lay_out(noise[first : first + lanes], terms.z, tile)
        for index, constant in enumerate(terms.constants):
            _project(terms, index, tile, logs)
            for lane in range(lanes):
                least = np.float32(sums.peak[first + lane] - NEGLIGIBLE - constant)
                for turn in range(terms.z):
                    if logs[turn * LANES + lane] > least:
                        term = logs[turn * LANES + lane] + constant
                        if _add(sums, first + lane, term) > rng.random():
                            sums.owner[first + lane], sums.rotation[first + lane] = index, turn


@inline
def _add(sums: Sums, frame: int, term: float) -> float:
    """Add exp(term), and return its share of the sum so far."""
    if term > sums.peak[frame]:
        sums.total[frame] *= np.exp(sums.peak[frame] - term)
        sums.peak[frame] = term
    part = np.exp(term - sums.peak[frame])
    sums.total[frame] += part
    return part / sums.total[frame]


@inline
def _lay_out(noise: Singles, z: int, tile: Singles) -> None:
    """Store each block column twice in a row, so that all rotations of a variable are adjacent."""
    for lane in range(len(noise)):
        for start in range(0, noise.shape[1], z):
            for place in range(z):
                value = noise[lane, start + place]
                tile[(2 * start + place) * LANES + lane] = value
                tile[(2 * start + z + place) * LANES + lane] = value


@inline
def _project(terms: SetTerms, index: int, tile: Singles, logs: Singles) -> None:
    for place in range(len(logs)):
        logs[place] = 0
    for entry in range(terms.starts[index], terms.starts[index + 1]):
        variable, size = terms.variables[entry], terms.sizes[entry]
        rotations = tile[(2 * variable - variable % terms.z) * LANES :]
        for place in range(len(logs)):
            logs[place] += size * rotations[place]
