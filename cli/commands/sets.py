"""`lowfloor sets`."""

from pathlib import Path

import click

from lowfloor.analysis.sets.search import find_sets
from lowfloor.analysis.sets.set_list import SetList
from lowfloor.model.design import Design
from lowfloor.model.storage import write_text
from lowfloor.model.workers import Workers

from ..key_flags import KeyedCommand, design_argument
from ..options import (
    json_option,
    seed_option,
    time_option,
    workers_options,
)
from ..output import json_text, print_json, print_table
from ..remarks import note
from ..value_types import OutputFile


@click.command(cls=KeyedCommand)
@design_argument()
@click.option("--leaves", is_flag=True, help="List elementary sets with leaves too.")
@time_option("Seconds after which the search stops and says how far it is exact.", 300.0)
@click.option(
    "-o",
    "--output",
    type=OutputFile(),
    help="Save the variables of one set of each orbit, as JSON.",
)
@seed_option
@workers_options
@json_option
def command(
    design: Design,
    leaves: bool,
    seconds: float,
    output: Path | None,
    seed: int,
    workers: Workers,
    as_json: bool,
) -> None:
    """List the leafless elementary trapping sets of DESIGN's code, up to --max-a and --max-b."""
    max_a, max_b = design.analysis.max_a, design.analysis.max_b
    if max_a is None or max_b is None:
        from lowfloor.analysis.surveying.survey import survey

        surveyed = survey(design, seconds=seconds, seed=seed, workers=workers)
        max_a, max_b = surveyed.max_a, surveyed.max_b
        note(f"the range, chosen from the decoder's failures, is a <= {max_a}, b <= {max_b}")
    sets = find_sets(design.code, max_a, max_b, leaves=leaves, seconds=seconds, workers=workers)
    if not sets.complete:
        note(f"the search stopped early: the counts are exact only for a <= {sets.exact_to_a}")
    if output:
        write_text(output, json_text(sets.to_fields()))
    if as_json:
        print_json(sets.summary())
    else:
        _print_classes(sets)


def _print_classes(sets: SetList) -> None:
    extent = "complete" if sets.complete else "incomplete"
    click.echo(f"{sets.code.name}: a <= {sets.max_a}, b <= {sets.max_b}, {extent}")
    print_table(["a", "b", "sets", "groups"], (row.values() for row in sets.summary()["classes"]))
