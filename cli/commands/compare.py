"""`lowfloor compare`."""

from pathlib import Path
from typing import Any

import click

from lowfloor.model.design_file import load_design
from lowfloor.model.errors import InputError
from lowfloor.model.storage import write_text

from ..comparison import compare, comparison_rows
from ..key_flags import KeyedCommand, key_options
from ..options import (
    effort_option,
    json_option,
    seed_option,
    synth_option,
    workers_options,
)
from ..output import note_unsearched_order, print_json, print_table
from ..report.page import comparison_page
from ..value_types import OutputFile


@click.command(cls=KeyedCommand)
@click.argument("sources", metavar="DESIGN...", nargs=-1, required=True)
@click.option("-o", "--output", type=OutputFile(".html"), help="Write the comparison as a page.")
@click.option("--floor/--no-floor", default=True, show_default=True, help="Sample each floor.")
@synth_option
@effort_option
@seed_option
@workers_options
@json_option
@key_options()
def command(
    sources: tuple[str, ...],
    keys: dict[str, Any],
    output: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Set designs side by side. Each may also be the folder of a build.

    The flags of design keys apply to all of them.
    """
    designs = {source: load_design(source, **keys) for source in sources}
    if len(designs) < 2:
        raise InputError("compare needs at least two different designs")
    comparison = compare(designs, **options)
    if unsearched := [each for each in designs.values() if each.decoder.order == "auto"]:
        note_unsearched_order(unsearched[0])
    if output:
        write_text(output, comparison_page(comparison))
    if as_json:
        print_json(comparison)
    else:
        rows = comparison_rows(comparison)
        print_table(["", *designs], ([label, *values] for label, values in rows.items()))
