"""Fixed and float arithmetic on vectors: the size of a message, and how it enters the APP."""

from typing import Any, NamedTuple

import numpy as np

from ..reference import CERTAIN
from ..settings import SCALE_DENOMINATOR, DecoderSettings
from .extension import Vector, with_methods
from .vectors import clip, mask_from, saturating_add, size_min, size_sixteenths, size_sub, where


@with_methods
class Fixed(NamedTuple):
    """Integer arithmetic. `applied_lanes` has all bits set or none, which spares a branch."""

    channel_max: int
    message_max: int
    app_max: int
    sixteenths: int
    offset: int
    applied_lanes: int

    def message_size(self, heard: Vector) -> Vector:
        if self.sixteenths != SCALE_DENOMINATOR:
            heard = size_sixteenths(heard, self.sixteenths)
        return size_min(size_sub(heard, self.offset), self.message_max)

    def apply(self, app: Vector, stored: Vector, new: Vector) -> tuple[Vector, Vector]:
        # Q may not fit a lane. The change of message does, and so does the applied message, so
        # a Q that has wrapped round still gives it.
        renewed = clip(saturating_add(app, new - stored), self.app_max)
        return renewed, where(mask_from(self.applied_lanes, app), renewed - (app - stored), new)


@with_methods
class Float(NamedTuple):
    """Single-precision arithmetic."""

    channel_max: float
    saturation: float
    scale: float
    offset: float

    def message_size(self, heard: Vector) -> Vector:
        return size_min(size_sub(heard * self.scale, self.offset), self.saturation)

    def apply(self, app: Vector, stored: Vector, new: Vector) -> tuple[Vector, Vector]:
        return app - stored + new, new


Arithmetic = Fixed | Float


def arithmetic_of(decoder: DecoderSettings) -> Arithmetic:
    """The decoder's arithmetic, as kernels take it."""
    if not decoder.is_fixed:
        values = CERTAIN, decoder.saturation, decoder.scale, decoder.offset_llr
        return Float(*map(float, values))
    return Fixed(
        decoder.channel_max,
        decoder.message_max,
        decoder.app_max,
        decoder.scale_sixteenths,
        decoder.offset_units,
        -1 if decoder.write_back == "applied" else 0,
    )


def lane_type(decoder: DecoderSettings) -> np.dtype[Any]:
    """The narrowest type in which the kernels are exact for this decoder."""
    if not decoder.is_fixed:
        return np.dtype(np.float32)
    return np.dtype(next(kind for kind in (np.int8, np.int16, np.int32) if _fits(decoder, kind)))


def _fits(decoder: DecoderSettings, kind: type[np.signedinteger[Any]]) -> bool:
    largest_value = int(np.iinfo(kind).max)
    # The largest size stands for CERTAIN, and must act like it from beyond the table's reach.
    certain = 2 * largest_value + 1 - (len(decoder.box_plus_table) if decoder.rule == "spa" else 0)
    return (
        max(decoder.app_max, 2 * decoder.message_max) <= largest_value
        and decoder.app_max + decoder.message_max <= certain
        and decoder.scale * certain - decoder.offset_units >= decoder.message_max
    )
