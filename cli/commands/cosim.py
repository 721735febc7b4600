"""`lowfloor cosim`."""

from dataclasses import astuple
from pathlib import Path
from typing import Any, get_args

import click

from lowfloor.hdl import check_buildable
from lowfloor.model.design import Design
from lowfloor.model.formats.frames import load_channel
from lowfloor.sim import Cosimulation, cosimulate
from lowfloor.sim.cosimulation import DEFAULT_FRAMES, MOST_COCOTB_FRAMES, design_of_code
from lowfloor.sim.testbench.launch import SimulatorName
from lowfloor.sim.tools import require_simulator

from ..key_flags import WITHOUT_ANALYSIS, KeyedCommand, design_argument
from ..options import (
    folder_option,
    json_option,
    seed_option,
    threads_option,
)
from ..output import (
    VERIFICATION_FAILED,
    note_unsearched_order,
    print_json,
    print_table,
)
from ..remarks import note
from ..traps import quick_traps
from ..value_types import Count

_EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command(cls=KeyedCommand)
@design_argument(WITHOUT_ANALYSIS)
@click.option(
    "--frames",
    type=Count(),
    help=f"Frames to draw; those beyond {MOST_COCOTB_FRAMES} run in the compiled harness.  "
    f"[default: {DEFAULT_FRAMES}, or none with --replay]",
)
@click.option("--replay", type=_EXISTING_FILE, help="Run the saved frames of this file.")
@click.option("--replay-code", default=0, help="Index of their code, in a core for several.")
@click.option("--verilog", type=_EXISTING_FILE, help="Check this file instead of a fresh core.")
@click.option("--netlist", is_flag=True, help="Check the core as Yosys maps it to an ECP5.")
@click.option(
    "--simulator",
    type=click.Choice(get_args(SimulatorName), case_sensitive=False),
    default="verilator",
    show_default=True,
)
@folder_option("Folder for the input and the waveform of a mismatch.", "mismatch", "failure_folder")
@threads_option
@seed_option
@json_option
def command(
    design: Design, frames: int | None, replay: Path | None, as_json: bool, **run: Any
) -> int:
    """Check the Verilog of DESIGN against the bit-accurate model. A mismatch exits with 1."""
    check_buildable(design)
    require_simulator(run["simulator"])
    saved = load_channel(replay, design_of_code(design, run["replay_code"])) if replay else None
    frames = frames or (0 if replay else DEFAULT_FRAMES)
    trapped = quick_traps(design) if frames else []
    result = cosimulate(design, frames=frames, trapped=trapped, replay=saved, **run)

    note_unsearched_order(design)
    if as_json:
        print_json(result.fields())
    else:
        _print_result(result)
    if result.failure:
        note(str(result.failure))
    return VERIFICATION_FAILED if result.failure else 0


def _print_result(result: Cosimulation) -> None:
    total = ("total", result.frames, result.mismatches, result.cycles)
    print_table(
        ["scenario", "frames", "mismatches", "cycles"], [*map(astuple, result.scenarios), total]
    )
    if result.cycles_per_iteration is not None:
        click.echo(
            f"cycles per iteration of a lone frame: {result.cycles_per_iteration:g} simulated, "
            f"{result.compiled_cycles_per_iteration} by the schedule compiler"
        )
