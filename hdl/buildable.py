"""Which designs the core can serve, and why not the others."""

import re

import numpy as np

from lowfloor.model.design import Design
from lowfloor.model.errors import InputError

from .dimensions import Dimensions
from .folding import FoldedCode
from .ports import LLR_BITS
from .tidy import keywords

LONGEST_TOP = 100
LARGEST_Z = 2048
# Amaranth and Verilator take no wider wire.
WIDEST_WORD = 2**16
MOST_ROM_WORDS = 2**17
MOST_WIRED_EDGES = 2**17
MOST_WIRED_PASSES = 256
MOST_WIRED_DEGREE = 256
LONGEST_BOX_PLUS_TABLE = 256


def check_buildable(design: Design) -> None:
    """Raise an `InputError` that names the cause if no core can be built for the design."""
    size = Dimensions(design)
    _check_top(size)
    _check_arithmetic(design)
    _check_lanes(size)
    for folded in size.folds:
        _check_sums(folded)
    _check_options(size)
    _check_scale(size)


def _check_top(size: Dimensions) -> None:
    top = size.design.hardware.top
    if not re.fullmatch(rf"[A-Za-z_][A-Za-z0-9_]{{0,{LONGEST_TOP - 1}}}", top) or "__" in top:
        raise InputError(
            f"top = {top!r} is no Verilog identifier: use up to {LONGEST_TOP} letters, digits and "
            "single underscores, and no digit first"
        )
    if top in keywords():
        raise InputError(f"top = {top!r} is a keyword of Verilog or SystemVerilog")
    if top in (port.name for port in size.ports.ports):
        raise InputError(f"top = {top!r} is also the name of one of the core's ports")


def _check_arithmetic(design: Design) -> None:
    decoder = design.decoder
    if not decoder.is_fixed:
        raise InputError('the core computes in integers: it needs arithmetic = "fixed"')
    if decoder.schedule != "layered":
        raise InputError(f"the core is layered; the {decoder.schedule} schedule is only a baseline")
    if decoder.channel_bits > LLR_BITS:
        raise InputError(
            f"the core takes a byte for each LLR, so channel_bits can be at most {LLR_BITS}, "
            f"not {decoder.channel_bits}"
        )
    if decoder.rule == "spa" and len(decoder.box_plus_table) > LONGEST_BOX_PLUS_TABLE:
        raise InputError(
            f"llr_step = {decoder.llr_step:g} gives a box-plus table of "
            f"{len(decoder.box_plus_table)} entries; the core holds {LONGEST_BOX_PLUS_TABLE}"
        )


def _check_lanes(size: Dimensions) -> None:
    lanes, z = size.design.hardware.lanes, size.ports.largest_z
    if z > LARGEST_Z:
        raise InputError(f"the core moves whole block columns of up to {LARGEST_Z}, and Z = {z}")
    if lanes and z % lanes:
        divisors = ", ".join(str(each) for each in range(1, z + 1) if z % each == 0)
        raise InputError(f"lanes = {lanes} does not divide Z = {z}; choose from {divisors}")
    # A lane's widest values are its two minima, or a Q value with a partial box-plus.
    if size.lanes * max(size.record_bits, 2 * size.decoder.app_bits + 8) > WIDEST_WORD:
        raise InputError(
            f"{size.lanes} lanes at these widths need a wire of over {WIDEST_WORD} bits; "
            "use fewer lanes"
        )


def _check_sums(folded: FoldedCode) -> None:
    code = folded.code
    same_block = (np.diff(code.circulants[:, :2], axis=0) == 0).all(axis=1)
    if (np.diff(code.circulants[:, 2])[same_block] % folded.parts).any():
        raise InputError(
            f"a sum of circulants ties together checks that {folded.width} lanes would run at "
            f"different times; this code needs lanes = {code.z}"
        )


def _check_options(size: Dimensions) -> None:
    design = size.design
    if not size.is_serial and size.slots > 1:
        raise InputError('frames_in_flight = 2 needs architecture = "circulant"')
    if design.hardware.output_format == "message":
        # Finding the message's place is what refuses a code that has none.
        for code in range(len(size.folds)):
            size.ports.output_positions(code)
    if not design.hardware.compress_messages:
        return
    if not size.is_serial or design.decoder.rule != "min-sum":
        raise InputError('compress_messages needs rule = "min-sum" and architecture = "circulant"')
    if size.decoder.write_back == "applied":
        raise InputError(
            'compress_messages needs write_back = "plain" or an APP too wide to clip: '
            "a clipped message is neither of the two minima"
        )


def _check_scale(size: Dimensions) -> None:
    words = sum(folded.messages for folded in size.folds)
    if words <= MOST_ROM_WORDS:
        # Sums of circulants are read once for each term. Counting that takes the passes.
        words = size.steps
    if words > MOST_ROM_WORDS:
        cause = "more lanes" if size.lanes < size.ports.largest_z else "a code with a larger Z"
        raise InputError(
            f"an iteration on {size.lanes} lane(s) takes {words} schedule words, and the core "
            f"holds {MOST_ROM_WORDS}; it needs {cause}"
        )
    if size.is_serial:
        return
    edges = sum(folded.messages * folded.width for folded in size.folds)
    for what, count, most in [
        ("edges", edges, MOST_WIRED_EDGES),
        ("rows", sum(len(folded.rows) for folded in size.folds), MOST_WIRED_PASSES),
        ("variables of a check", size.degree, MOST_WIRED_DEGREE),
    ]:
        if count > most:
            raise InputError(
                f'architecture = "layer" wires up to {most} {what}, and this design has {count}'
            )
