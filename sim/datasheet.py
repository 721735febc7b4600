"""The datasheet of one generated core, in Markdown."""

import re
from typing import Any

from lowfloor.hdl import frame_timing
from lowfloor.hdl.ports import PortLayout
from lowfloor.model.code_settings import bit_ranges
from lowfloor.model.design import Design

from .rendering import render


def datasheet_text(design: Design) -> str:
    """Ports, frame formats, timing and the ways to check the core."""
    layout = PortLayout(design)
    return render(
        "datasheet.md",
        top=design.hardware.top,
        decoder=design.decoder,
        hardware=design.hardware,
        layout=layout,
        codes=[_code_facts(layout, index) for index in range(len(layout.codes))],
    )


def _code_facts(layout: PortLayout, index: int) -> dict[str, Any]:
    design, code = layout.design, layout.codes[index]
    timing, iterations = frame_timing(design, index), design.decoder.iterations
    fewest = 1 if design.decoder.stop == "syndrome" else iterations
    return {
        "name": _escaped(code.name),
        "code": code,
        "order": ", ".join(map(str, design.modes[index].order)),
        "message": bit_ranges(code.encoder.message_positions),
        "punctured": bit_ranges(code.punctured),
        "shortened": bit_ranges(code.shortened),
        "input_beats": layout.input_beats(index),
        "output_beats": layout.output_beats(index),
        "timing": timing,
        "least_latency": timing.latency(fewest),
        "most_latency": timing.latency(iterations),
        "period": timing.frame_period(iterations),
    }


def _escaped(name: str) -> str:
    """A name from a file, as plain text in a table's cell."""
    return re.sub(r"[\\`*_\[\]<>|&!~$]", lambda mark: f"&#{ord(mark[0])};", name)
