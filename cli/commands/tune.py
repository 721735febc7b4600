"""`lowfloor tune`."""

from dataclasses import asdict
from pathlib import Path

import click

from lowfloor.analysis.tuning.journal import VERSION
from lowfloor.analysis.tuning.record import Tuning
from lowfloor.analysis.tuning.search import run_identity, tune
from lowfloor.analysis.tuning.trial import DEFAULT_MAX_LOSS, Goal, Trial
from lowfloor.hdl.area import core_cost
from lowfloor.model.cost import Cost
from lowfloor.model.design import Design
from lowfloor.model.workers import Workers

from ..key_flags import KeyedCommand, design_argument
from ..options import (
    effort_option,
    json_option,
    seed_option,
    workers_options,
)
from ..output import order_text, print_json, print_table
from ..remarks import note
from ..resuming import checkpoint_option, resumable
from ..value_types import Count, OutputFile

_COSTS = {name.replace("_", "-"): name for name in Cost._fields}
_HEADER = ["", "step", "bits", "APP clip", "scale", "offset", "iterations", "order"]
_HEADER += ["memory bits", "LUTs", "cycles", "loss dB", "FER", "95% high"]


@click.command(cls=KeyedCommand)
@design_argument()
@click.option("--fer", type=float, required=True, help="The frame error rate to meet at --ebn0.")
@click.option(
    "-o",
    "--output",
    type=OutputFile(".toml"),
    default="tuned.toml",
    show_default=True,
    help="The design file of the winner.",
)
@click.option(
    "--max-loss",
    default=DEFAULT_MAX_LOSS,
    show_default=True,
    help="The dB that may be lost against DESIGN at a frame error rate of 1e-3.",
)
@click.option(
    "--minimize",
    type=click.Choice(list(_COSTS), case_sensitive=False),
    default="memory-bits",
    show_default=True,
    help="The cost to make least.",
)
@click.option("--max-memory-bits", "memory_bits", type=Count(), help="A limit on memory.")
@click.option("--max-luts", "luts", type=Count(), help="A limit on the estimated LUTs.")
@click.option(
    "--max-frame-cycles", "cycles", type=Count(), help="A limit on the cycles of all iterations."
)
@click.option("--hold", default="", metavar="KEY,...", help="Keys that keep the values of DESIGN.")
@effort_option
@checkpoint_option
@seed_option
@workers_options
@json_option
def command(
    design: Design,
    fer: float,
    output: Path,
    max_loss: float,
    minimize: str,
    hold: str,
    effort: float,
    checkpoint: Path | None,
    seed: int,
    workers: Workers,
    as_json: bool,
    **limits: int | None,
) -> None:
    """Find the cheapest widths, clipping, corrections, iterations and order that meet --fer.

    The winner becomes a design file for `build`. After an interruption the same command goes on
    where it stopped.
    """
    given_limits = {name: limit for name, limit in limits.items() if limit}
    held = hold.replace("-", "_").replace(",", " ").lower().split()
    goal = Goal(fer, max_loss, _COSTS[minimize], given_limits, held)
    request = ["tune", VERSION, run_identity(design, effort, seed), asdict(goal)]
    with resumable(checkpoint, request) as path:
        tuning = tune(
            design, goal, core_cost, effort=effort, seed=seed, workers=workers, checkpoint=path
        )
        tuning.write(output)
    if design.analysis.ebn0 is None:
        note(f"Eb/N0 is not given; the floor is judged at {tuning.ebn0:g} dB")
    note(*tuning.winner.warnings)
    if as_json:
        print_json(tuning.fields() | {"file": str(output)})
    else:
        _print_summary(tuning, output)


def _print_summary(tuning: Tuning, output: Path) -> None:
    front = [_row("winner" if each == tuning.winner else "", each) for each in tuning.front]
    print_table(_HEADER, [*front, _row("given", tuning.given)])
    click.echo("Bits are channel/message/APP. LUTs are estimated; cycles are those of a frame.")
    click.echo("Rates are sampled. One with a * came with a warning, and may be higher.")
    click.echo(f"\n{tuning.verdict}")
    if not tuning.met and tuning.winner.limiting:
        sets = [
            [f"({s.a},{s.b})", s.count, f"{s.fer:.1e}", ",".join(map(str, s.variables))]
            for s in tuning.winner.limiting
        ]
        print_table(["set", "count", "FER", "variables"], sets)
    click.echo(f"Wrote {output}, the best of {tuning.tried} settings.")


def _row(label: str, trial: Trial) -> list[object]:
    knobs = trial.knobs
    return [
        label,
        f"{knobs.llr_step:g}",
        f"{knobs.channel_bits}/{knobs.message_bits}/{knobs.app_bits}",
        f"{knobs.write_back} {knobs.app_limit}",
        f"{knobs.scale:g}",
        knobs.offset,
        knobs.iterations,
        order_text(knobs.order),
        *trial.cost,
        f"{trial.loss_db:+.2f}",
        f"{trial.fer:.1e}",
        f"{trial.fer_high:.1e}" + "*" * bool(trial.warnings),
    ]
