"""The flags that several commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from lowfloor.model.workers import Workers
from lowfloor.sim.families import FAMILIES

from .key_flags import Callback
from .value_types import POSITIVE

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**63 - 1),
    default=0,
    show_default=True,
    help="Seed of all random draws.",
)
effort_option = click.option(
    "--effort",
    type=POSITIVE,
    default=1.0,
    show_default=True,
    help="Factor on the work of searching and sampling.",
)
max_cycles_option = click.option(
    "--max-cycles", type=click.IntRange(1), help="Most clock cycles for one iteration of the core."
)
synth_option = click.option(
    "--synth",
    type=click.Choice(list(FAMILIES), case_sensitive=False),
    is_flag=False,
    flag_value="ecp5",
    help="Synthesise too, and give the figures. Alone it means ecp5.",
)


def time_option(about: str, default: float | None = None) -> Callable[[Callback], Callback]:
    """`--time`, handed to the command as `seconds`."""
    return click.option(
        "--time", "seconds", type=POSITIVE, default=default, show_default=True, help=about
    )


def folder_option(
    about: str, default: str | None = None, name: str = "folder"
) -> Callable[[Callback], Callback]:
    """`-o` for a command that writes several files."""
    kind = click.Path(file_okay=False, path_type=Path)
    return click.option(
        "-o", "--output", name, type=kind, default=default, show_default=True, help=about
    )


def threads_option(command: Callback) -> Callback:
    """`--workers`, handed to the command as `Workers`."""

    @click.option(
        "--workers", type=click.IntRange(1, 65536), help="Workers to use.  [default: all cores]"
    )
    @functools.wraps(command)
    def with_workers(workers: int | None, scheduler: str | None = None, **arguments: Any) -> Any:
        return command(workers=Workers(workers, scheduler), **arguments)

    return with_workers


def workers_options(command: Callback) -> Callback:
    """`threads_option` and `--scheduler`, for work that a cluster can do."""
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    return threads_option(scheduler(command))
