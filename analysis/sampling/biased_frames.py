"""Frames whose noise is moved towards the wrong value at a few places.

Noise is counted in standard deviations and towards the wrong side of the bit that was sent, so one
shift serves every codeword. The codewords are random: an APP of exactly 0 reads as bit 0, and with
the all-zero word every such tie would count as right.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowfloor.model.channel import noise_deviation, quantize, random_codewords
from lowfloor.model.code import Code
from lowfloor.model.decoding import decode
from lowfloor.model.design import Design
from lowfloor.model.kernels.arithmetic import lane_type

from ..arrays import Flags, Floats, Indices

# Drawing a codeword and n normal values costs more than decoding, so this many frames share them.
FAMILY = 8
_BATCH_VALUES = 2**20
_SMALLEST_BATCH = 64


def batch_size(code: Code) -> int:
    """The frames of one task. It is a multiple of `FAMILY`."""
    return _SMALLEST_BATCH * max(1, _BATCH_VALUES // (_SMALLEST_BATCH * code.n))


def received(design: Design, ebn0: float, noise: Floats, bits: NDArray[np.uint8]) -> NDArray[Any]:
    """What the decoder gets for sent bits under that noise."""
    deviation = noise_deviation(design.code, ebn0)
    llrs = (1 - deviation * noise) * (1 - 2 * bits.view(np.int8)) * (2 / deviation**2)
    channel = quantize(design.decoder, llrs) if design.decoder.is_fixed else llrs
    return channel.astype(lane_type(design.decoder), copy=False)


def frame_channel(
    design: Design, ebn0: float, noise: Floats, words: NDArray[np.uint8]
) -> NDArray[Any]:
    """The same for whole frames, whose punctured bits carry nothing."""
    channel = received(design, ebn0, noise, words)
    channel[:, design.code.punctured] = 0
    return channel


@dataclass(frozen=True, eq=False)
class Shifts:
    """Entry i moves the noise of `variables[i]` in `frames[i]` by `sizes[i]`."""

    frames: Indices
    variables: Indices
    sizes: Floats


@dataclass(frozen=True, eq=False)
class BiasedFrames:
    """`FAMILY` frames for each row of `words` and `background`, each with its own shifts.

    Shifts that name one place twice must have the same size there, and then count once.
    """

    code: Code
    ebn0: float
    words: NDArray[np.uint8]
    background: Floats
    shifts: Sequence[Shifts]

    @classmethod
    def draw(
        cls, code: Code, ebn0: float, count: int, shifts: Sequence[Shifts], rng: np.random.Generator
    ) -> BiasedFrames:
        """At least `count` frames, in whole families."""
        families = -(-count // FAMILY)
        words = random_codewords(code, families, rng)
        background = rng.standard_normal((families, code.n), dtype=np.float32)
        return cls(code, ebn0, words, background, shifts)

    def wrong_bits(self, designs: Sequence[Design]) -> Iterator[Flags]:
        """For each design, `(frames, n)`: true where a bit is decoded wrongly."""
        channels: dict[object, NDArray[Any]] = {}
        for design in designs:
            decoder = design.decoder
            quantiser = decoder.is_fixed, decoder.llr_step, decoder.channel_bits
            if quantiser not in channels:
                channels[quantiser] = self._channel(design)
            bits = decode(design, channels[quantiser], quantized=True).bits
            wrong = bits.reshape(-1, FAMILY, self.code.n) != self.words[:, None]
            yield wrong.reshape(-1, self.code.n)

    def noise(self, frames: Indices) -> Floats:
        """The whole noise of some frames."""
        noise = self.background[frames // FAMILY]
        row_of = np.full(len(self.words) * FAMILY, -1)
        row_of[frames] = np.arange(len(frames))
        for shifts in self.shifts:
            rows = row_of[shifts.frames]
            wanted = rows >= 0
            noise[rows[wanted], shifts.variables[wanted]] = self.shifted(shifts)[wanted]
        return noise

    def background_at(self, shifts: Shifts) -> Floats:
        """The noise at the places of some shifts, before they move it."""
        return self.background[shifts.frames // FAMILY, shifts.variables]

    def shifted(self, shifts: Shifts) -> Floats:
        """The noise there afterwards."""
        return (self.background_at(shifts) + shifts.sizes).astype(np.float32)

    def _channel(self, design: Design) -> NDArray[Any]:
        channel = received(design, self.ebn0, self.background, self.words).repeat(FAMILY, axis=0)
        for shifts in self.shifts:
            bits = self.words[shifts.frames // FAMILY, shifts.variables]
            values = received(design, self.ebn0, self.shifted(shifts), bits)
            channel[shifts.frames, shifts.variables] = values
        channel[:, self.code.punctured] = 0
        return channel
