"""The compiled steps of density evolution.

A density is an array of odd length, centred on the value 0. Every step only adds and multiplies
probabilities: an FFT or a difference would bury the tails, where the floor lies, under 1e-16.
"""

import numpy as np
from numpy.typing import NDArray

from lowfloor.model.jit import kernel

from ..arrays import Doubles, Indices

Table = NDArray[np.int16]

# Smaller probabilities are dropped, which saves work and keeps products clear of subnormals.
NEGLIGIBLE = 1e-45


@kernel
def _support(density: Doubles) -> tuple[int, int]:
    low, high = 0, len(density)
    while density[low] < NEGLIGIBLE:
        low += 1
    while density[high - 1] < NEGLIGIBLE:
        high -= 1
    return low, high


@kernel
def clipped(density: Doubles, limit: int) -> Doubles:
    """The density of the value clipped to that size."""
    excess = len(density) // 2 - limit
    inner = np.zeros(2 * limit + 1)
    for place in range(len(density)):
        inner[min(max(place - excess, 0), 2 * limit)] += density[place]
    return inner


@kernel
def _add(total: Doubles, message: Doubles) -> Doubles:
    """The density of a sum, clipped to the width of its first term."""
    wide = np.zeros(len(total) + len(message) - 1)
    low, high = _support(total)
    kept = total[low:high]
    for place in range(len(message)):
        weight = message[place]
        if weight >= NEGLIGIBLE:
            target = wide[place + low : place + high]
            for i in range(len(kept)):
                target[i] += weight * kept[i]
    return clipped(wide, len(total) // 2)


@kernel
def _join_min_sum(a: Doubles, b: Doubles, out: Doubles) -> None:
    centre = len(a) // 2
    a_right = a_wrong = b_right = b_wrong = 0.0
    for size in range(centre, 0, -1):
        right, wrong = centre + size, centre - size
        b_right += b[right]
        b_wrong += b[wrong]
        out[right] = a[right] * b_right + a[wrong] * b_wrong
        out[wrong] = a[right] * b_wrong + a[wrong] * b_right
        out[right] += b[right] * a_right + b[wrong] * a_wrong
        out[wrong] += b[right] * a_wrong + b[wrong] * a_right
        a_right += a[right]
        a_wrong += a[wrong]


@kernel
def _join_box_plus(a: Doubles, b: Doubles, joined: Table, out: Doubles) -> None:
    centre = len(a) // 2
    for i in range(1, centre + 1):
        a_right, a_wrong = a[centre + i], a[centre - i]
        if a_right + a_wrong < NEGLIGIBLE:
            continue
        # The joined size grows in runs, and a run is summed in registers.
        size, right, wrong = 0, 0.0, 0.0
        for j in range(1, centre + 2):
            if j > centre or joined[i, j] != size:
                out[centre + size] += a_right * right + a_wrong * wrong
                out[centre - size] += a_right * wrong + a_wrong * right
                size, right, wrong = joined[i, min(j, centre)], 0.0, 0.0
            if j <= centre:
                right += b[centre + j]
                wrong += b[centre - j]


@kernel
def _join(a: Doubles, b: Doubles, joined: Table, out: Doubles) -> None:
    """Write the density of what a check makes of two independent inputs."""
    out[:] = 0
    if len(joined):
        _join_box_plus(a, b, joined, out)
    else:
        _join_min_sum(a, b, out)
    centre = len(a) // 2
    out[centre] += a[centre] + b[centre] - a[centre] * b[centre]


@kernel
def _variable_sum(
    channel: Doubles, messages: Doubles, circulants: Indices, without: int
) -> Doubles:
    total = channel
    for circulant in circulants:
        if circulant != without:
            total = _add(total, messages[circulant])
    return total


@kernel
def _renew(
    inputs: Doubles, heard: Indices, sizes: Indices, joined: Table, wanted: Indices, out: Doubles
) -> None:
    """Renew a layer's messages at the places `wanted`, folding inwards as the decoder does."""
    degree, centre, limit = len(heard), inputs.shape[1] // 2, out.shape[1] // 2
    before, after = np.zeros((degree, inputs.shape[1])), np.zeros((degree, inputs.shape[1]))
    before[0, -1] = after[-1, -1] = 1
    for place in range(wanted[-1]):
        _join(before[place], inputs[heard[place]], joined, before[place + 1])
    for place in range(degree - 1, wanted[0], -1):
        _join(after[place], inputs[heard[place]], joined, after[place - 1])

    others = np.empty(inputs.shape[1])
    for place in wanted:
        _join(before[place], after[place], joined, others)
        # An error in the total mass would be raised to the power of the degrees each iteration.
        mass = others.sum()
        out[place] = 0
        for value in range(-centre, centre + 1):
            out[place, limit + np.sign(value) * sizes[abs(value)]] += others[centre + value] / mass


@kernel
def run_iteration(
    channels: Doubles,
    messages: Doubles,
    inputs: Doubles,
    sources: Indices,
    steps: Indices,
    heard: Indices,
    places: Indices,
    column_starts: Indices,
    by_column: Indices,
    sizes: Indices,
    joined: Table,
) -> None:
    """Follow one iteration of a `Plan`, updating `messages` and filling its part of `inputs`.

    `inputs` holds the variable-to-check densities of the iteration before, then of this one.
    """
    count, certain = len(sources), inputs.shape[1] // 2
    made = 0
    for step in range(len(steps)):
        needed, first, degree, low, high = steps[step]
        while made < needed:
            circulant, column = sources[made]
            circulants = by_column[column_starts[column] : column_starts[column + 1]]
            total = _variable_sum(channels[column], messages, circulants, circulant)
            inputs[count + made] = clipped(total, certain)
            made += 1
        wanted = places[low:high]
        _renew(inputs, heard[step, :degree], sizes, joined, wanted, messages[first:])


@kernel
def error_rates(
    channels: Doubles, messages: Doubles, column_starts: Indices, by_column: Indices
) -> Doubles:
    """For each block column, the chance that a bit is wrong. A tie counts half."""
    rates = np.zeros(len(channels))
    centre = channels.shape[1] // 2
    for column in range(len(channels)):
        circulants = by_column[column_starts[column] : column_starts[column + 1]]
        total = _variable_sum(channels[column], messages, circulants, -1)
        rates[column] = total[:centre].sum() + total[centre] / 2
    return rates


@kernel
def join_inputs(inputs: Doubles, chosen: Indices, joined: Table) -> Doubles:
    """For each row of `chosen`, the joined density of those `inputs`; -1 chooses none."""
    out = np.zeros((len(chosen), inputs.shape[1]))
    out[:, -1] = 1
    so_far = np.empty(inputs.shape[1])
    for row in range(len(chosen)):
        for index in chosen[row]:
            if index >= 0:
                for place in range(len(so_far)):
                    so_far[place] = out[row, place] if out[row, place] >= NEGLIGIBLE else 0
                _join(so_far, inputs[index], joined, out[row])
    return out
