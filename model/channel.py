"""White Gaussian noise, and the quantiser at the decoder's input."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .code import Code
from .modulation import axis_bits, qam_llrs
from .settings import DecoderSettings


def noise_deviation(code: Code, ebn0: float) -> float:
    """The noise's standard deviation where a sent bit has an energy of 1, at `ebn0` dB."""
    return float((2 * code.rate * 10 ** (ebn0 / 10)) ** -0.5)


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
    units = np.asarray(llrs, dtype=np.float64) / decoder.llr_step
    fraction, whole = np.modf(np.clip(units, -decoder.channel_max, decoder.channel_max))
    return (whole + np.trunc(2 * fraction)).astype(np.int16)
