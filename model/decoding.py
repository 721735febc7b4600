"""Decoding frames with the design's decoder. Nothing unchecked gets from here to a kernel."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .channel import quantize
from .decoded import Decoded
from .design import Design
from .errors import InputError
from .kernels.lanes import LaneDecoder
from .reference import CERTAIN
from .settings import DecoderSettings

# Values are checked and converted this many at a time, so that the temporaries stay in cache.
_SLICE_VALUES = 1 << 16


def decode(design: Design, llrs: ArrayLike, *, quantized: bool = False) -> Decoded:
    """Decode frames of n LLRs, given as `(frames, n)` or, for one frame, as `(n,)`.

    With `quantized`, a fixed-point decoder takes whole numbers of `llr_step` instead. Values beyond
    the channel's limit are clipped, infinite ones too. Errors count frames from 0.

    The result always has a frame axis. Its APP values are float32, or the narrowest of int8, int16
    and int32 in which the design can be decoded exactly.
    """
    n = design.code.n
    frames, decoder = _as_frames(llrs, n), LaneDecoder(design)
    is_ready = frames.dtype == decoder.lane_type and n == decoder.width
    if quantized and design.decoder.is_fixed and is_ready:
        return decoder.decode(frames)
    channel = np.zeros((len(frames), decoder.width), decoder.lane_type)
    step = max(1, _SLICE_VALUES // n)
    for start in range(0, len(frames), step):
        some = frames[start : start + step]
        channel[start : start + step, :n] = _channel_values(design.decoder, some, quantized, start)
    decoded = decoder.decode(channel)
    return replace(decoded, app=decoded.app[:, :n])


def _as_frames(llrs: ArrayLike, n: int) -> NDArray[Any]:
    try:
        frames = np.asarray(llrs)
    except ValueError:
        raise InputError(f"every frame must have the code's {n} values") from None
    if frames.dtype.kind not in "iuf":
        raise InputError(f"LLRs must be real numbers, not {frames.dtype.name}")
    if frames.ndim not in (1, 2) or frames.shape[-1] != n:
        raise InputError(f"LLRs must have the shape (frames, {n}) or ({n},), not {frames.shape}")
    return frames.reshape(-1, n)


def _channel_values(
    decoder: DecoderSettings, frames: NDArray[Any], quantized: bool, first_frame: int
) -> NDArray[Any]:
    is_float = frames.dtype.kind == "f"
    if is_float:
        _refuse(np.isnan(frames), frames, first_frame, "a number")
    if not decoder.is_fixed:
        return np.clip(frames, np.float32(-CERTAIN), np.float32(CERTAIN))
    if not quantized:
        return quantize(decoder, frames)
    if is_float:
        _refuse(
            frames != np.trunc(frames), frames, first_frame, "the whole number of a quantized LLR"
        )
    return np.clip(frames, np.int16(-decoder.channel_max), np.int16(decoder.channel_max))


def _refuse(faulty: NDArray[np.bool_], frames: NDArray[Any], first_frame: int, wanted: str) -> None:
    if faulty.any():
        frame, bit = np.argwhere(faulty)[0]
        raise InputError(
            f"frame {first_frame + frame}, bit {bit}: {frames[frame, bit]} is not {wanted}"
        )
