"""The decoder of docs/arithmetic.md, written to be read. The kernels and the core must equal it.

Arrays carry all frames and all Z checks of a layer at once; nothing else is done for speed.
"""

from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .decoded import Decoded
from .design import Design
from .passes import iteration_passes
from .settings import DecoderSettings

Values = NDArray[Any]

# The size that a check hears from no variable at all: beyond every limit.
CERTAIN = 2**30


def reference_decode(design: Design, channel: ArrayLike) -> Decoded:
    """Decode `(frames, n)` channel values: integers when the arithmetic is fixed, else LLRs."""
    code, decoder = design.code, design.decoder
    app = np.array(channel, dtype=np.int64 if decoder.is_fixed else np.float64, ndmin=2)
    app[:, code.shortened] = CERTAIN
    if decoder.is_fixed:
        app = app.clip(-decoder.channel_max, decoder.channel_max)
    stored = np.zeros((len(app), *code.variables.shape), dtype=app.dtype)

    final = app.copy()
    iterations = np.zeros(len(app), dtype=np.int32)
    running = np.ones(len(app), dtype=bool)
    for iteration in range(1, decoder.iterations + 1):
        for circulants in iteration_passes(design):
            messages = [_new_message(design, app, stored, each) for each in circulants]
            for circulant, new in zip(circulants, messages, strict=True):
                _apply(design, app, stored, circulant, new)
        final[running] = app[running]
        iterations[running] = iteration
        if decoder.stop == "syndrome":
            running &= code.syndrome(app < 0).any(axis=1)
        if not running.any():
            break
    return Decoded(final, iterations, code.syndrome(final < 0).sum(axis=1) == 0)


def _new_message(design: Design, app: Values, stored: Values, circulant: int) -> Values:
    code, decoder = design.code, design.decoder
    others = [u for u in code.circulants_of(code.circulants[circulant, 0]) if u != circulant]
    q = app[:, code.variables[others]] - stored[:, others]

    if decoder.rule == "min-sum":
        heard = np.abs(q).min(axis=1, initial=CERTAIN)
    else:
        # Rounded box-plus is not associative: fold inwards from both ends of the check.
        join, nothing = partial(box_plus, decoder), np.full_like(stored[:, circulant], CERTAIN)
        sizes, place = list(np.abs(q).swapaxes(0, 1)), sum(u < circulant for u in others)
        heard = join(
            reduce(join, sizes[:place], nothing), reduce(join, reversed(sizes[place:]), nothing)
        )

    size = message_size(decoder, heard)
    return np.where((q < 0).sum(axis=1) % 2, -size, size)


def _apply(design: Design, app: Values, stored: Values, circulant: int, new: Values) -> None:
    decoder, variables = design.decoder, design.code.variables[circulant]
    limit = decoder.app_max if decoder.is_fixed else np.inf
    q = app[:, variables] - stored[:, circulant]
    app[:, variables] = np.clip(q + new, -limit, limit)
    applied = decoder.is_fixed and decoder.write_back == "applied"
    stored[:, circulant] = app[:, variables] - q if applied else new


def message_size(decoder: DecoderSettings, heard: Values) -> Values:
    """The size of a check's message, from the joined sizes of its other inputs."""
    if decoder.is_fixed:
        scaled = np.floor(decoder.scale * heard).astype(np.int64)
        return np.clip(scaled - decoder.offset_units, 0, decoder.message_max)
    return np.clip(decoder.scale * heard - decoder.offset_llr, 0, decoder.saturation)


def box_plus(decoder: DecoderSettings, a: Values, b: Values) -> Values:
    """The size of the box-plus of two values of sizes `a` and `b`."""
    if decoder.is_fixed:
        correction = partial(np.take, decoder.box_plus_table, mode="clip")
        change = correction(a + b) - correction(np.abs(a - b))
    else:
        change = np.logaddexp(0, -(a + b)) - np.logaddexp(0, -np.abs(a - b))
    return np.maximum(np.minimum(a, b) + change, 0)
