"""What the rest of the code says to a trapping set, in the form that each model reads."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from lowfloor.model.design import Design

from ..arrays import Doubles, Indices
from .density_evolution import Densities
from .density_kernels import join_inputs
from .lattice import Lattice, channel_moments
from .set_decoder import LUCKS
from .set_graphs import SetGraphs


def linear_ports(
    design: Design, ebn0: float, densities: Densities, packed: SetGraphs, iterations: int
) -> Doubles:
    """`[iteration, port]`: the gain, and the message's mean and variance."""
    lattice, heard = densities.lattice, packed.port_inputs(densities)
    if design.decoder.rule == "spa":
        gains = _box_plus_gains(lattice, densities.inputs, heard)
    else:
        _, deviation = channel_moments(design.code, lattice, ebn0)
        gains = _min_sum_gains(lattice, densities.inputs, heard, deviation)
    values = np.arange(-lattice.message_max, lattice.message_max + 1)
    means = densities.messages @ values
    variances = (densities.messages * (values - means[..., None]) ** 2).sum(axis=-1)
    columns = gains, means[:, packed.port_circulants], variances[:, packed.port_circulants]
    return np.stack(columns, axis=-1)[np.arange(iterations).clip(max=len(gains) - 1)]


def outside_quantiles(densities: Densities, packed: SetGraphs, ports: Indices) -> NDArray[np.int16]:
    """`[iteration, port, luck]`: the joined outside input at each of `LUCKS`, for some ports."""
    lattice, heard = densities.lattice, packed.port_inputs(densities)
    quantiles = np.zeros((*heard.shape[:2], len(LUCKS)), dtype=np.int16)
    for table, rows in zip(quantiles, heard, strict=True):
        below = join_inputs(densities.inputs, rows[ports], lattice.joined).cumsum(axis=1)[:, :-1]
        # A value is passed by every luck beyond the one that reaches it.
        reached = np.searchsorted(ndtr(LUCKS), below) + (len(LUCKS) + 1) * np.c_[: len(ports)]
        steps = np.bincount(reached.ravel(), minlength=len(ports) * (len(LUCKS) + 1))
        table[ports] = steps.reshape(-1, len(LUCKS) + 1)[:, :-1].cumsum(axis=1) - lattice.certain
    return quantiles


def _box_plus_gains(lattice: Lattice, inputs: Doubles, heard: Indices) -> Doubles:
    """(1 - P_inv) E[tanh(x / 2)] for the joined outside input x (section IV-D)."""
    values = np.arange(-lattice.certain, lattice.certain + 1)
    slope = _product(inputs @ np.tanh(values * lattice.step / 2), heard)
    mean_sign = _product(inputs @ np.sign(values), heard)
    return lattice.scale * slope * (1 + mean_sign) / 2


def _min_sum_gains(lattice: Lattice, inputs: Doubles, heard: Indices, size: float) -> Doubles:
    """The mean message for an input of that size, over the size.

    The tangent at 0 says nothing: it is 0 with an offset, and blind to the outside's sizes
    without. Near the failure boundary a set's messages are about one channel deviation large.
    """
    certain = lattice.certain
    size = min(max(round(size), int(np.flatnonzero(lattice.message_sizes)[0])), certain)
    # For each k: the chance of a right input of size k or more, less that of a wrong one.
    reaching = (inputs[:, :certain:-1] - inputs[:, :certain]).cumsum(axis=1)[:, ::-1]
    rises = np.diff(lattice.message_sizes[: size + 1])
    return np.stack([_product(reaching[:, k], heard) for k in range(size)], axis=-1) @ rises / size


def _product(factors: Doubles, heard: Indices) -> Doubles:
    return np.append(factors, 1)[heard].prod(axis=-1)
