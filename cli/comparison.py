"""Several designs side by side: speed, memory, area and sampled floor."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from lowfloor.analysis.sampling.floor_sample import FloorSample
from lowfloor.analysis.sampling.measuring import sample_together
from lowfloor.analysis.surveying.survey import survey
from lowfloor.hdl import check_buildable
from lowfloor.model.design import Design
from lowfloor.model.design_export import design_fields
from lowfloor.model.errors import InputError, check_positive
from lowfloor.model.workers import LOCAL, Workers
from lowfloor.sim import synthesize
from lowfloor.sim.tools import require_synthesis

from .output import order_text, sample_text
from .report.fields import FORMAT_VERSION, core_fields

# A comparison of effort 1, in units of `sample_floor`'s effort.
_SAMPLING_EFFORT = 0.25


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
        try:
            check_buildable(design)
        except InputError as error:
            raise InputError(f"{label}: {error}") from error
    if synth:
        require_synthesis()
    floors = _floors(designs, effort, seed, workers) if floor else {}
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
        figures |= {"Eb/N0, dB": floor["ebn0"], "FER, sampled": sample_text(floor)}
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


def _floors(
    designs: Mapping[str, Design], effort: float, seed: int, workers: Workers
) -> dict[str, FloorSample]:
    # No hardware key changes a decoded bit, so designs that differ only there are sampled once.
    decoders = {
        label: Design(each.code, each.decoder).changed(order=each.order)
        for label, each in designs.items()
    }
    by_code = defaultdict(list)
    for label, design in designs.items():
        by_code[design.code].append(label)
    floors: dict[str, FloorSample] = {}
    for labels in by_code.values():
        surveyed = survey(designs[labels[0]], effort=effort, seed=seed, workers=workers)
        distinct = list(dict.fromkeys(decoders[label] for label in labels))
        joint = sample_together(
            distinct,
            surveyed.sets,
            surveyed.ebn0,
            effort=effort * _SAMPLING_EFFORT,
            seed=seed,
            workers=workers,
        )
        floors |= {label: joint.samples[distinct.index(decoders[label])] for label in labels}
    return floors
