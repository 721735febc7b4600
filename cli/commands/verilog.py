"""`lowfloor verilog`."""

from pathlib import Path

import click

from lowfloor.cli.options import design_argument, json_option, seed_option
from lowfloor.cli.output import note_unsearched_order, order_text, print_fields, print_json
from lowfloor.cli.traps import quick_traps
from lowfloor.hdl import check_buildable, cycles_per_iteration
from lowfloor.model.design import Design
from lowfloor.sim import write_handover


@click.command()
@design_argument(without=["ebn0", "max_a", "max_b"])
@click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default="out",
    show_default=True,
    help="Folder to write into. Other files there stay.",
)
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
                "cycles per iteration": f"{cycles} ({cycles / circulants:.2f} per circulant)",
            }
        )
