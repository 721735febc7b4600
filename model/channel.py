"""White Gaussian noise, and the quantiser at the decoder's input."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .code import Code
from .jit import kernel
from .modulation import axis_bits, qam_llrs
from .settings import DecoderSettings


def noise_deviation(code: Code, ebn0: float) -> float:
    """The noise's standard deviation where a sent bit has an energy of 1, at `ebn0` dB."""
    return float((2 * code.rate * 10 ** (ebn0 / 10)) ** -0.5)


def random_codewords(code: Code, count: int, rng: np.random.Generator) -> NDArray[np.uint8]:
    """The codewords `(count, n)` of random messages."""
    return code.encoder.encode(rng.integers(0, 2, (count, code.k), dtype=np.uint8))


def transmit(
    code: Code,
    codewords: ArrayLike,
    ebn0: float,
    rng: np.random.Generator,
    modulation: str = "bpsk",
) -> NDArray[np.float64]:
    """The n received LLRs of each codeword: 0 where punctured, infinite where shortened."""
    bits = np.asarray(codewords, dtype=np.uint8)
    deviation, width = noise_deviation(code, ebn0), axis_bits(modulation)
    if width == 1:
        llrs = 2 * rng.normal(1.0 - 2.0 * bits, deviation) / deviation**2
    else:
        llrs = np.empty(bits.shape)
        llrs[..., code.sent] = qam_llrs(bits[..., code.sent], width, deviation, rng)
    llrs[..., code.punctured] = 0
    llrs[..., code.shortened] = np.inf
    return llrs


def quantize(decoder: DecoderSettings, llrs: ArrayLike) -> NDArray[np.int16]:
    """Channel values: LLR / llr_step, rounded half away from zero and clipped."""
    values = np.asarray(llrs)
    flat = values.ravel().astype(np.float32 if values.dtype == np.float32 else float, copy=False)
    channel = np.empty(values.shape, np.int16)
    _quantize(flat, decoder.llr_step, float(decoder.channel_max), channel.reshape(-1))
    return channel


@kernel
def _quantize(llrs: NDArray[Any], step: float, limit: float, channel: NDArray[np.int16]) -> None:
    for index in range(len(llrs)):
        units = min(max(llrs[index] / step, -limit), limit)
        # Adding a half before truncating would round the float just below 0.5 upwards.
        whole = np.trunc(units)
        channel[index] = np.int32(whole + np.trunc(2 * (units - whole)))
