"""Plain Monte Carlo: random codewords through the channel and the design's decoder."""

import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path

from .checkpoint import Checkpoint, decoding_identity
from .design import Design
from .errors import InputError, check_choice, check_positive
from .frame_source import FrameSource
from .modulation import AXIS_BITS
from .point import Point
from .progress import progress_bar
from .workers import LOCAL, Workers

DEFAULT_ERRORS = 100
DEFAULT_MAX_FRAMES = 10**7
EBN0_RANGE = (-20, 60)


def simulate(
    design: Design,
    ebn0s: float | Iterable[float],
    *,
    errors: int | None = DEFAULT_ERRORS,
    max_frames: int = DEFAULT_MAX_FRAMES,
    seed: int = 0,
    workers: Workers = LOCAL,
    modulation: str = "bpsk",
    keep: int = 0,
    checkpoint: str | PathLike[str] | None = None,
) -> list[Point]:
    """Measure the error rates at each Eb/N0, in dB.

    Parameters
    ----------
    errors, max_frames
        A point ends with the batch that brings this many frame errors, or at exactly `max_frames`.
    seed
        It decides the frames, whatever the workers. Designs of one code and one arithmetic get
        the same codewords and the same noise.
    modulation
        `bpsk`, `qpsk`, `16qam`, `64qam` or `256qam`.
    keep
        How many failing frames each point keeps in its `failures`.
    checkpoint
        A file that keeps the counts. The same call then goes on where an earlier one stopped.
    """
    levels = _levels(ebn0s)
    check_positive(errors=errors, max_frames=max_frames)
    check_choice("modulation", modulation, AXIS_BITS)
    identity = decoding_identity(design) | {"seed": seed, "modulation": modulation}
    saved = Checkpoint(None if checkpoint is None else Path(checkpoint), identity)
    sources = [FrameSource(design, ebn0, seed, modulation, keep) for ebn0 in levels]
    try:
        return [_measure(source, errors, max_frames, workers, saved) for source in sources]
    finally:
        saved.save()


def _measure(
    source: FrameSource, errors: int | None, max_frames: int, workers: Workers, saved: Checkpoint
) -> Point:
    def is_done(point: Point) -> bool:
        return point.frames >= max_frames or (errors is not None and point.frame_errors >= errors)

    point = saved.points.get(source.ebn0, Point.empty(source.design, source.ebn0))
    if is_done(point):
        return point
    began = time.monotonic() - point.seconds
    batches = workers.map(source.run, source.batches(point.frames, max_frames))
    with closing(batches), progress_bar(f"{source.ebn0:g} dB", max_frames, "frames") as bar:
        bar.update(point.frames)
        for batch in batches:
            is_whole = batch.frames == len(source.batch_at(point.frames))
            point = replace(point.followed_by(batch, source.keep), seconds=time.monotonic() - began)
            # Only a batch boundary can be continued, so the cut batch at the end is not saved.
            if is_whole:
                saved.record(point)
            bar.set_postfix_str(f"{point.frame_errors} errors, FER {point.fer:.2e}", refresh=False)
            bar.update(batch.frames)
            if is_done(point):
                break
    return point


def _levels(ebn0s: float | Iterable[float]) -> list[float]:
    given = ebn0s if isinstance(ebn0s, Iterable) else [ebn0s]
    # 0.1 + 0.2 and 0.3 must name one random stream, and so must 0.0 and -0.0.
    levels = [round(float(ebn0), 9) + 0.0 for ebn0 in given]
    low, high = EBN0_RANGE
    for ebn0 in levels:
        if not low <= ebn0 <= high:
            raise InputError(f"Eb/N0 must be from {low} to {high} dB, not {ebn0:g}")
    return levels
