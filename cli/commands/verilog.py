"""`lowfloor verilog`."""

from pathlib import Path

import click

from lowfloor.hdl import check_buildable, cycles_per_iteration
from lowfloor.model.design import Design
from lowfloor.sim import write_handover

from ..key_flags import WITHOUT_ANALYSIS, KeyedCommand, design_argument
from ..options import (
    folder_option,
    json_option,
    seed_option,
)
from ..output import cycles_text, note_unsearched_order, order_text, print_fields, print_json
from ..traps import quick_traps


@click.command(cls=KeyedCommand)
@design_argument(WITHOUT_ANALYSIS)
@folder_option("Folder to write into. Other files there stay.", "out")
@seed_option
@json_option
def command(design: Design, folder: Path, seed: int, as_json: bool) -> None:
    """Write the core of DESIGN, with its test benches, constraints and datasheet.

    It neither searches for an order nor simulates, and needs no compiler.
    """
    check_buildable(design)
    files = write_handover(design, folder, seed=seed, trapped=quick_traps(design))
    note_unsearched_order(design)
    core = str(folder / f"{design.hardware.top}.v")
    cycles, circulants = cycles_per_iteration(design), len(design.code.circulants)
    if as_json:
        about = {"verilog": core, "files": list(map(str, files)), "order": design.order}
        print_json(about | {"circulants": circulants, "cycles_per_iteration": cycles})
    else:
        print_fields(
            {
                "core": core,
                "datasheet": folder / "datasheet.md",
                "order": order_text(design.order),
                "circulants": circulants,
                "cycles per iteration": cycles_text(cycles, circulants),
            }
        )
