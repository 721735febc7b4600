"""The main job: from a design to a verified core and its report."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from lowfloor.analysis.estimating.density_evolution import check_estimable
from lowfloor.hdl import check_buildable
from lowfloor.model.design import Design
from lowfloor.model.design_export import design_fields, design_text, toml_text
from lowfloor.model.design_file import DESIGN_FILE
from lowfloor.model.errors import check_positive
from lowfloor.model.storage import check_folder, write_texts
from lowfloor.model.workers import LOCAL, Workers
from lowfloor.sim import cosimulate, require_tools, synthesize
from lowfloor.sim.cosimulation import DEFAULT_FRAMES
from lowfloor.sim.handover import check_handover_folder, handover_texts, refuse_foreign_file

from .budget import Budget
from .order_cycles import check_cycle_limit
from .order_study import OrderStudy, study_order
from .output import json_text
from .report.fields import report_fields
from .report.page import report_page
from .traps import MOST_SETS, quick_traps

_DESIGN_HEADER = "# Written by lowfloor. With every value resolved, it gives the same Verilog.\n\n"


def build(
    design: Design,
    folder: str | PathLike[str],
    *,
    max_cycles: int | None = None,
    effort: float = 1.0,
    seconds: float | None = None,
    frames: int = DEFAULT_FRAMES,
    synth: str | None = None,
    tuning: dict[str, Any] | None = None,
    seed: int = 0,
    workers: Workers = LOCAL,
) -> dict[str, Any]:
    """Choose the order, verify the core, and write it with its report; return the report's fields.

    If the Verilog differs from the model, `cosim.mismatches` is above 0, `folder` stays as it was,
    and the files go to `mismatch_folder(folder)`.

    Parameters
    ----------
    max_cycles
        The most cycles that an iteration may take.
    effort, seconds
        A factor on all searching and sampling, and the order search's own time.
    frames
        How many frames to co-simulate.
    synth
        `ecp5` or `xc7`, to put synthesis results into the report.
    tuning
        The record of the `tune` run that gave this design, to put its front into the report.
    """
    folder = Path(folder)
    check_positive(effort=effort, seconds=seconds, frames=frames)
    _check_before_work(design, folder, max_cycles, synth)

    budget = Budget(effort, seconds, seed, workers)
    study, *extras = (study_order(mode, max_cycles, budget) for mode in design.modes)
    extra_codes = tuple((each.design.code, each.choice.order) for each in extras)
    built = replace(study.design, extra_codes=extra_codes)

    trapped = _traps(study)
    cosim = cosimulate(
        built,
        frames=frames,
        seed=seed,
        trapped=trapped,
        failure_folder=mismatch_folder(folder),
        workers=workers,
    )
    synthesis = synthesize(built, synth, seed=seed) if synth and not cosim.mismatches else None
    fields = report_fields(built, study, extras, budget) | {
        "cosim": cosim.fields(),
        "synthesis": synthesis.fields() if synthesis else None,
        "tuning": tuning,
        "given_design": _given_text(design),
        "command": _command(max_cycles, budget, frames, synth),
    }
    texts = {
        **handover_texts(built, seed, trapped),
        DESIGN_FILE: _DESIGN_HEADER + design_text(built),
        "report.json": json_text(fields, indent=1) + "\n",
        "report.html": report_page(fields),
    }
    write_texts(mismatch_folder(folder) if cosim.mismatches else folder, texts)
    return fields


def mismatch_folder(folder: Path) -> Path:
    """Where a build that fails its verification leaves its files."""
    return folder / "mismatch"


def _check_before_work(
    design: Design, folder: Path, max_cycles: int | None, synth: str | None
) -> None:
    check_buildable(design)
    for mode in design.modes:
        check_estimable(mode)
        check_cycle_limit(mode, max_cycles)
    check_folder(folder)
    check_handover_folder(folder)
    refuse_foreign_file(folder / DESIGN_FILE)
    require_tools(synthesis=synth is not None)


def _traps(study: OrderStudy) -> list[tuple[int, ...]]:
    """The sets on which sampling saw this decoder fail most, or else any harmful ones."""
    failing = list(study.choice.chosen.sample.set_fer)[:MOST_SETS]
    return [each.variables for each in failing] or quick_traps(study.design)


def _given_text(design: Design) -> str:
    """The design with its open choices still open. A resolved one would skip their search."""
    fields = design_fields(design)
    tables = [fields["decoder"], *fields.get("extra_code", [])]
    for table, mode in zip(tables, design.modes, strict=True):
        table["order"] = "auto" if mode.decoder.order == "auto" else table["order"]
    return toml_text(fields)


def _command(max_cycles: int | None, budget: Budget, frames: int, synth: str | None) -> str:
    flags = {
        "max-cycles": max_cycles,
        "effort": budget.effort,
        "time": budget.seconds,
        "frames": frames,
        "synth": synth,
        "seed": budget.seed,
    }
    given = " ".join(f"--{flag} {value}" for flag, value in flags.items() if value is not None)
    return f"lowfloor build given.toml {given}"
