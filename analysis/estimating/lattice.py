"""The integers on which the estimator follows a decoder's messages."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from lowfloor.model.channel import noise_deviation
from lowfloor.model.code import Code
from lowfloor.model.reference import box_plus
from lowfloor.model.settings import DecoderSettings

from ..arrays import Doubles, Indices

FLOAT_STEP = 0.25
# Density evolution costs the square of the number of steps, so finer decoders are coarsened.
MOST_STEPS = 128
LARGEST_MESSAGE = 64.0
# An input this far above the one that fills a message no longer changes a box-plus.
BOX_PLUS_REACH = 8.0


class Lattice(NamedTuple):
    """A decoder's arithmetic in units of `step`, in a form that kernels can take.

    For a fixed-point decoder of up to 8 message bits these are its own integers. Any other
    decoder is rounded to the nearest unit.

    A check that hears size h sends `floor(scale * h - offset)`, from 0 to `message_max`. Sizes
    from `certain` upwards all act alike. `joined[a, b]` is the size of the box-plus of two sizes;
    min-sum needs no table and has an empty one.
    """

    step: float
    channel_max: int
    message_max: int
    app_max: float
    certain: int
    scale: float
    offset: float
    writes_applied: bool
    joined: NDArray[np.int16]

    @property
    def message_sizes(self) -> Indices:
        """The size of the message for each heard size up to `certain`."""
        sizes = np.floor(self.scale * np.arange(self.certain + 1) - self.offset)
        sizes[-1] = self.message_max
        return sizes.clip(0, self.message_max).astype(np.int64)


def message_limit(decoder: DecoderSettings) -> float:
    """The largest LLR value of a check message."""
    return decoder.message_max * decoder.llr_step if decoder.is_fixed else decoder.saturation


def decoder_lattice(decoder: DecoderSettings) -> Lattice:
    """The lattice that stands for this arithmetic."""
    exact = decoder.is_fixed and decoder.message_max <= MOST_STEPS
    if exact:
        step, message_max, offset = decoder.llr_step, decoder.message_max, decoder.offset_units
    else:
        limit = min(message_limit(decoder), LARGEST_MESSAGE)
        message_max = min(math.ceil(limit / FLOAT_STEP), MOST_STEPS)
        step = limit / message_max
    rounded_offset = float(offset) if exact else decoder.offset_llr / step - 0.5

    reach = BOX_PLUS_REACH / step if decoder.rule == "spa" else 0
    filling = (message_max + rounded_offset) / decoder.scale
    certain = min(math.ceil(filling + reach) + 1, 4 * MOST_STEPS)
    units = decoder.llr_step / step
    return Lattice(
        step=step,
        channel_max=round(decoder.channel_max * units) if decoder.is_fixed else 2**20,
        message_max=message_max,
        app_max=float(round(decoder.app_max * units)) if decoder.is_fixed else math.inf,
        certain=certain,
        scale=decoder.scale,
        offset=rounded_offset,
        writes_applied=decoder.is_fixed and decoder.write_back == "applied",
        joined=_box_plus_sizes(decoder, certain, None if exact else step),
    )


def _box_plus_sizes(
    decoder: DecoderSettings, certain: int, rounded_to: float | None
) -> NDArray[np.int16]:
    if decoder.rule == "min-sum":
        return np.zeros((0, 0), dtype=np.int16)
    sizes = np.arange(certain + 1)
    if rounded_to is None:
        table = box_plus(decoder, sizes[:, None], sizes)
    else:
        llrs, real = sizes * rounded_to, DecoderSettings(arithmetic="float")
        table = np.rint(box_plus(real, llrs[:, None], llrs) / rounded_to)
    table[certain] = table[:, certain] = sizes
    return table.astype(np.int16)


def channel_moments(code: Code, lattice: Lattice, ebn0: float) -> tuple[float, float]:
    """The mean and deviation of a sent 0's LLR, in units, before rounding and clipping."""
    noise = noise_deviation(code, ebn0)
    return 2 / noise**2 / lattice.step, 2 / noise / lattice.step


def channel_densities(code: Code, lattice: Lattice, ebn0: float) -> Doubles:
    """For each block column, the density of a channel value, centred on 0.

    The array is wide enough that a sum clipped to it is still certain after one wrong message.
    """
    reach = lattice.certain + lattice.message_max
    limit = min(lattice.channel_max, reach)
    mean, deviation = channel_moments(code, lattice, ebn0)
    borders = (np.r_[-np.inf, np.arange(-limit, limit) + 0.5, np.inf] - mean) / deviation
    # Each tail is taken from its own side, where the differences keep their precision.
    sent = np.where(borders[1:] < 0, np.diff(ndtr(borders)), -np.diff(ndtr(-borders)))

    punctured, shortened = (
        np.bincount(bits // code.z, minlength=code.columns)
        for bits in (code.punctured, code.shortened)
    )
    densities = np.outer(code.z - punctured - shortened, np.pad(sent, reach - limit))
    densities[:, reach] += punctured
    densities[:, reach + limit] += shortened
    return densities / code.z
