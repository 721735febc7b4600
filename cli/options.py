"""The arguments and flags that several commands share."""

import functools
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import Field, fields
from typing import Any

import click

from lowfloor.model.design_file import FILE_SECTIONS, load_design
from lowfloor.model.errors import InputWarning
from lowfloor.model.keys import key_kinds
from lowfloor.model.workers import Workers

from .output import note

Command = Callable[..., Any]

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
    type=click.FloatRange(0, min_open=True),
    default=1.0,
    show_default=True,
    help="Factor on the work of searching and sampling.",
)
max_cycles_option = click.option(
    "--max-cycles", type=click.IntRange(1), help="Most clock cycles for one iteration of the core."
)
synth_option = click.option(
    "--synth",
    type=click.Choice(["ecp5", "xc7"], case_sensitive=False),
    is_flag=False,
    flag_value="ecp5",
    help="Synthesise too, and give the figures. Alone it means ecp5.",
)


def design_argument(*, without: Collection[str] = ()) -> Callable[[Command], Command]:
    """DESIGN and a flag for each of its keys, handed to the command as one `design`.

    `without` names the keys whose flags the command defines in its own way.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_design(design: str, keys: dict[str, Any], **arguments: Any) -> Any:
            return command(design=load_design(design, **keys), **arguments)

        return click.argument("design")(key_options(without=without)(with_design))

    return decorate


def key_options(
    *, sections: Collection[str] = tuple(FILE_SECTIONS), without: Collection[str] = ()
) -> Callable[[Command], Command]:
    """A flag for each key of the sections. The command gets those that are given as `keys`."""
    flags = {
        entry.name: _flag(entry, key_kinds(FILE_SECTIONS[section])[entry.name])
        for section in sections
        for entry in fields(FILE_SECTIONS[section])
        if entry.name not in without
    }

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_keys(**arguments: Any) -> Any:
            values = {name: arguments.pop(f"key_{name}") for name in flags}
            keys = {name: value for name, value in values.items() if value is not None}
            with _warnings_as_notes():
                return command(keys=keys, **arguments)

        decorated: Command = with_keys
        for flag in reversed(flags.values()):
            decorated = flag(decorated)
        return decorated

    return decorate


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
        yield


def _flag(entry: Field[Any], kind: Any) -> Callable[[Command], Command]:
    # The prefix keeps a key such as `file` apart from a command's own parameters.
    flag, name, about = entry.name.replace("_", "-"), f"key_{entry.name}", entry.metadata["about"]
    if kind is bool:
        return click.option(f"--{flag}/--no-{flag}", name, default=None, help=about)
    if isinstance(kind, tuple):
        kind = click.Choice(kind, case_sensitive=False)
    about = about if entry.default is None else f"{about}  [default: {entry.default}]"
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
