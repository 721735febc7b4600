"""The frames of a Monte Carlo point, cut into batches that any worker can run.

A batch's random stream depends on the seed, Eb/N0 and its first frame alone. So counts do not
depend on the workers, a run can go on from any batch boundary, and designs share their frames.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .batch import can_fuse, run_batch
from .channel import quantize, random_codewords, transmit
from .decoding import decode
from .design import Design
from .modulation import axis_bits
from .point import Failures, FrameOutcomes, Point

_SMALLEST_BATCH = 64
# A batch is this share of the frames before it, which bounds the work past the last error needed.
_GROWTH = 1 / 4
# The edges of all frames of the largest batch: well under a second of work, to keep Ctrl-C quick.
_MOST_FUSED_EDGES = 2**28
_MOST_PLAIN_EDGES = 2**24
# The values that the NumPy path holds at once.
_CHUNK_VALUES = 2**17


@dataclass(frozen=True)
class FrameSource:
    """The endless sequence of frames of one design at one Eb/N0."""

    design: Design
    ebn0: float
    seed: int
    modulation: str
    keep: int

    @property
    def is_fused(self) -> bool:
        """Whether one kernel does every step. Else the frames pass through NumPy and `decode`."""
        return can_fuse(self.design) and axis_bits(self.modulation) == 1

    def batch_at(self, start: int) -> range:
        """The whole batch that begins after `start` frames."""
        most_edges = _MOST_FUSED_EDGES if self.is_fused else _MOST_PLAIN_EDGES
        size = min(start * _GROWTH, most_edges / self.design.code.variables.size)
        return range(start, start + _SMALLEST_BATCH * max(1, int(size / _SMALLEST_BATCH)))

    def batches(self, start: int, stop: int) -> Iterator[range]:
        """The batches from one boundary on, with the last one cut at `stop`."""
        while start < stop:
            batch = self.batch_at(start)
            yield batch[: stop - start]
            start = batch.stop

    def run(self, batch: range) -> Point:
        """Send and decode a batch of random codewords."""
        ebn0_bits = int(np.float64(self.ebn0).view(np.uint64))
        stream = np.random.SeedSequence(self.seed, spawn_key=(ebn0_bits, batch.start))
        if self.is_fused:
            return run_batch(self.design, self.ebn0, stream, len(batch), self.keep)
        rng = np.random.default_rng(stream)
        chunk = max(_SMALLEST_BATCH, _CHUNK_VALUES // self.design.code.n)
        point = Point.empty(self.design, self.ebn0)
        for start in batch[::chunk]:
            point = point.followed_by(
                self._run_chunk(min(chunk, batch.stop - start), rng), self.keep
            )
        return point

    def _run_chunk(self, frames: int, rng: np.random.Generator) -> Point:
        code, decoder = self.design.code, self.design.decoder
        words = random_codewords(code, frames, rng)
        llrs = transmit(code, words, self.ebn0, rng, self.modulation)
        channel = quantize(decoder, llrs) if decoder.is_fixed else llrs
        decoded = decode(self.design, channel, quantized=True)
        wrong = decoded.bits != words
        in_frame, in_message = (
            wrong.sum(axis=1),
            wrong[:, code.encoder.message_positions].sum(axis=1),
        )
        outcomes = FrameOutcomes(in_frame, in_message, decoded.iterations, decoded.success)
        failures = Failures(words[in_frame > 0], channel[in_frame > 0])
        return Point.counted(self.design, self.ebn0, outcomes, failures)
