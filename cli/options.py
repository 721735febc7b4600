"""The arguments and flags that several commands share."""

import functools
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Any

import click

from lowfloor.model.design import SECTIONS
from lowfloor.model.design_file import load_design
from lowfloor.model.keys import key_kinds
from lowfloor.model.workers import Workers

Command = Callable[..., Any]

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**63 - 1),
    default=0,
    show_default=True,
    help="Seed of all random draws.",
)


def design_argument(*, without: Collection[str] = ()) -> Callable[[Command], Command]:
    """DESIGN and a flag for each of its keys, handed to the command as one `design`.

    `without` names the keys whose flags the command defines in its own way.
    """
    flags = key_flags(without)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_design(design: str, **arguments: Any) -> Any:
            keys = {name: arguments.pop(name) for name in flags}
            given = {name: value for name, value in keys.items() if value is not None}
            return command(design=load_design(design, **given), **arguments)

        decorated: Command = with_design
        for flag in reversed(flags.values()):
            decorated = flag(decorated)
        return click.argument("design")(decorated)

    return decorate


def key_flags(without: Collection[str] = ()) -> dict[str, Callable[[Command], Command]]:
    """A click option for each design key. Its value is None when the flag is not given."""
    flags = {}
    for section in SECTIONS.values():
        kinds = key_kinds(section)
        for entry in fields(section):
            if entry.name not in without:
                flags[entry.name] = _flag(
                    entry.name, kinds[entry.name], entry.metadata["about"], entry.default
                )
    return flags


def _flag(name: str, kind: Any, about: str, default: Any) -> Callable[[Command], Command]:
    flag = name.replace("_", "-")
    if kind is bool:
        return click.option(f"--{flag}/--no-{flag}", name, default=None, help=about)
    if isinstance(kind, tuple):
        kind = click.Choice(kind, case_sensitive=False)
    about = about if default is None else f"{about}  [default: {default}]"
    return click.option(f"--{flag}", name, type=kind or str, help=about)


def workers_options(command: Command) -> Command:
    """`--workers` and `--scheduler`, handed to the command as `workers`."""

    @click.option(
        "--workers", type=click.IntRange(1, 65536), help="Workers to use.  [default: all cores]"
    )
    @click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    @functools.wraps(command)
    def with_workers(workers: int | None, scheduler: str | None, **arguments: Any) -> Any:
        return command(workers=Workers(workers, scheduler), **arguments)

    return with_workers
