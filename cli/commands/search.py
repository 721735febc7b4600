"""`lowfloor search`."""

from collections.abc import Iterator

import click

from lowfloor.analysis.estimating.density_evolution import check_estimable
from lowfloor.analysis.ordering.search import DEFAULT_SECONDS, OrderRanking, search_orders
from lowfloor.analysis.surveying.survey import survey
from lowfloor.model.design import Design
from lowfloor.model.workers import Workers

from ..key_flags import KeyedCommand, design_argument
from ..options import (
    json_option,
    max_cycles_option,
    seed_option,
    time_option,
    workers_options,
)
from ..order_cycles import check_cycle_limit, order_cycles
from ..output import order_text, print_json, print_table
from ..remarks import note


@click.command(cls=KeyedCommand)
@design_argument(without=["order"])
@time_option(
    "Seconds for trying orders. Finding the sets and the final estimates come on top.",
    DEFAULT_SECONDS,
)
@max_cycles_option
@seed_option
@workers_options
@json_option
def command(
    design: Design,
    seconds: float,
    max_cycles: int | None,
    seed: int,
    workers: Workers,
    as_json: bool,
) -> None:
    """Rank the layer orders of DESIGN by their estimated error floor."""
    design = design.changed(order="auto")
    check_estimable(design)
    check_cycle_limit(design, max_cycles)
    surveyed = survey(design, seed=seed, workers=workers)
    ranking = search_orders(
        surveyed.design,
        surveyed.sets,
        surveyed.ebn0,
        cycles=order_cycles(design, max_cycles),
        max_cycles=max_cycles,
        seconds=seconds,
        seed=seed,
        workers=workers,
    )
    note(*surveyed.notes, *_remarks(ranking))
    if as_json:
        print_json(surveyed.fields() | ranking.fields())
    else:
        _print_ranking(design, ranking)


def _remarks(ranking: OrderRanking) -> Iterator[str]:
    if ranking.remark:
        yield ranking.remark
    if ranking.timed_out:
        yield "The time ran out before the planned work was done, so this seed may not repeat."
    yield from ranking.estimate.caveats
    if ranking.estimate.outside_model:
        yield "The ranking is unsafe for this design: check it with `floor --method sample`."


def _print_ranking(design: Design, ranking: OrderRanking) -> None:
    if ranking.remark:
        extent = "no search"
    elif ranking.exhaustive:
        extent = f"all {len(ranking.scores):,} orders screened"
    else:
        extent = (
            f"{len(ranking.scores):,} orders screened "
            f"(seed {ranking.seed}, budget {ranking.seconds:g} s)"
        )
    click.echo(f"{design.code.name} at {ranking.ebn0:g} dB, {extent}")
    rows = [("best", ranking.best)]
    rows += [("", each) for each in ranking.finalists[1:] if each != ranking.natural]
    rows += [("natural", ranking.natural), ("worst", ranking.worst)]
    print_table(
        ["", "estimated FER", "cycles", "order"],
        (
            (label, f"{each.fer:.2e}", each.cycles or "-", order_text(each.order))
            for label, each in rows
        ),
    )
