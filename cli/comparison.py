"""Several designs side by side: speed, memory, area and sampled floor."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from lowfloor.analysis.sampling.floor_sample import FloorSample
from lowfloor.analysis.surveying.survey import survey
from lowfloor.hdl import check_buildable
from lowfloor.model.code import Code
from lowfloor.model.design import Design
from lowfloor.model.design_export import design_fields
from lowfloor.model.errors import check_positive
from lowfloor.model.formats.text import blamed_on
from lowfloor.model.workers import LOCAL, Workers
from lowfloor.sim import synthesize
from lowfloor.sim.tools import require_synthesis

from .budget import Budget
from .output import order_text, sample_text
from .report.fields import FORMAT_VERSION, core_fields

# A comparison of effort 1, in units of `sample_floor`'s effort.
_SAMPLING_EFFORT = 0.25
FLOOR_ROW = "FER, sampled"


def compare(
    designs: Mapping[str, Design],
    *,
    floor: bool = True,
    synth: str | None = None,
    effort: float = 1.0,
    seed: int = 0,
    workers: Workers = LOCAL,
) -> dict[str, Any]:
    """The figures of each labelled design, in the order that it gives; nothing is searched.

    With `floor`, designs of one code are sampled on the same frames, at the Eb/N0 of the first of
    them. `synth` is `ecp5` or `xc7`, to synthesise each.
    """
    check_positive(effort=effort)
    for label, design in designs.items():
        with blamed_on(label):
            check_buildable(design)
    if synth:
        require_synthesis()
    floors = _floors(designs, Budget(effort, None, seed, workers)) if floor else {}
    rows = [
        {
            "label": label,
            "code": design.code.name,
            "design": design_fields(design),
            **core_fields(design),
            "floor": floors[label].fields() if floor else None,
            "synthesis": synthesize(design, synth, seed=seed).fields() if synth else None,
        }
        for label, design in designs.items()
    ]
    return {"version": FORMAT_VERSION, "designs": rows}


def comparison_rows(comparison: dict[str, Any]) -> dict[str, list[str]]:
    """The table of a comparison: the keys on which the designs differ, then their figures."""
    designs = comparison["designs"]
    keys = [
        {"code": each["code"], **each["design"]["decoder"], **each["design"]["hardware"]}
        for each in designs
    ]
    rows = {name: row for name, row in _transposed(keys).items() if len(set(row)) > 1}
    return rows | _transposed([_figures(each) for each in designs])


def _figures(design: dict[str, Any]) -> dict[str, Any]:
    figures = {
        "cycles per iteration": design["cycles_per_iteration"],
        "latency at the iteration limit": design["latency"],
        "Mb/s per MHz at the limit": f"{design['mbps_per_mhz']:.3g}",
        "memory bits": design["memory_bits"],
    }
    if floor := design["floor"]:
        figures |= {"Eb/N0, dB": floor["ebn0"], FLOOR_ROW: sample_text(floor)}
    if synthesis := design["synthesis"]:
        names = "luts", "flip_flops", "block_rams", "fmax_mhz"
        figures |= {f"{name}, {synthesis['target']}": synthesis[name] for name in names}
    return figures


def _transposed(columns: list[dict[str, Any]]) -> dict[str, list[str]]:
    names = dict.fromkeys(name for column in columns for name in column)
    return {name: [_cell(column.get(name)) for column in columns] for name in names}


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return order_text(value)
    return "-" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _floors(designs: Mapping[str, Design], budget: Budget) -> dict[str, FloorSample]:
    by_code: defaultdict[Code, dict[str, Design]] = defaultdict(dict)
    for label, design in designs.items():
        by_code[design.code][label] = design
    floors: dict[str, FloorSample] = {}
    for alike in by_code.values():
        first = next(iter(alike.values()))
        surveyed = survey(first, effort=budget.effort, seed=budget.seed, workers=budget.workers)
        floors |= budget.sample(alike, surveyed.sets, surveyed.ebn0, _SAMPLING_EFFORT)
    return floors
