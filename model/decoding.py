"""Decoding frames with the design's decoder."""

from numpy.typing import ArrayLike

from .channel import quantize
from .decoded import Decoded
from .design import Design
from .reference import reference_decode


def decode(design: Design, llrs: ArrayLike, *, quantized: bool = False) -> Decoded:
    """Decode `(frames, n)` LLRs, or with `quantized`, channel values in units of `llr_step`."""
    if design.decoder.is_fixed and not quantized:
        llrs = quantize(design.decoder, llrs)
    return reference_decode(design, llrs)
