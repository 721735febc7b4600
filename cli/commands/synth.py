"""`lowfloor synth`."""

from typing import Any

import click

from lowfloor.model.design import Design
from lowfloor.sim import Synthesis, synthesize
from lowfloor.sim.families import FAMILIES
from lowfloor.sim.synthesis import DEFAULT_CLOCK_MHZ

from ..key_flags import WITHOUT_ANALYSIS, KeyedCommand, design_argument
from ..options import (
    folder_option,
    json_option,
    seed_option,
)
from ..output import note_unsearched_order, print_fields, print_json


@click.command(cls=KeyedCommand)
@design_argument(WITHOUT_ANALYSIS)
@click.option(
    "--target",
    type=click.Choice(list(FAMILIES), case_sensitive=False),
    default="ecp5",
    show_default=True,
    help="ecp5 is placed and routed; xc7 is only mapped.",
)
@click.option("--route/--no-route", default=True, help="Place and route, which gives the clock.")
@click.option(
    "--clock-mhz",
    type=float,
    default=DEFAULT_CLOCK_MHZ,
    show_default=True,
    help="Clock rate that the placer aims at.",
)
@folder_option("Keep the netlist and the tools' logs in this folder.")
@seed_option
@json_option
def command(design: Design, as_json: bool, **run: Any) -> None:
    """Measure the area and the clock rate of DESIGN's core with Yosys and nextpnr."""
    result = synthesize(design, **run)
    note_unsearched_order(design)
    if as_json:
        print_json(result.fields())
    else:
        print_fields(_readable(result))


def _readable(result: Synthesis) -> dict[str, object]:
    parts = f"{result.logic_luts} logic, {result.carry_luts} carry, {result.ram_luts} RAM"
    return {
        "device": result.device,
        "LUTs": f"{result.luts} ({parts})",
        "flip-flops": result.flip_flops,
        "18 kbit block RAMs": result.block_rams,
        "multipliers": result.multipliers,
        "clock": f"{result.fmax_mhz} MHz" if result.fmax_mhz else "unknown without place and route",
    }
