"""`lowfloor code`."""

from dataclasses import asdict
from pathlib import Path
from textwrap import fill
from typing import Any

import click

from lowfloor.model.catalog import FAMILIES, code_names
from lowfloor.model.code import Code
from lowfloor.model.code_facts import describe
from lowfloor.model.code_settings import SOURCE_KEYS
from lowfloor.model.design_file import load_code
from lowfloor.model.formats.matrix import save_code

from ..key_flags import KeyedCommand, key_options
from ..options import json_option
from ..output import print_fields, print_json
from ..remarks import note
from ..value_types import OutputFile


@click.command(cls=KeyedCommand)
@click.argument("source", metavar="[CODE]", required=False)
@click.option(
    "-o",
    "--output",
    "--export",
    type=OutputFile(),
    help="Write the matrix to this .qc or .alist file.",
)
@json_option
@key_options(["code"])
def command(source: str | None, output: Path | None, as_json: bool, keys: dict[str, Any]) -> None:
    """Describe CODE, a name, a matrix file or a design file. Without it, list the names."""
    if source is None and not keys.keys() & SOURCE_KEYS:
        if keys or output:
            raise click.UsageError("Missing argument 'CODE'.")
        _list_names(as_json)
        return
    code = load_code(source, **keys)
    if output:
        save_code(code, output)
    _describe(code, as_json)


def _list_names(as_json: bool) -> None:
    if as_json:
        print_json({"codes": code_names()})
        return
    for family, about in FAMILIES.items():
        names = " ".join(name for name in code_names() if name.startswith(family))
        click.echo(about)
        click.echo(
            fill(names, 99, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
        )


def _describe(code: Code, as_json: bool) -> None:
    facts = describe(code)
    if as_json:
        print_json(asdict(facts))
        return
    shown = asdict(facts) | {
        "rate": f"{facts.rate:.4f}",
        "bit_degrees": _degree_text(facts.bit_degrees),
        "check_degrees": _degree_text(facts.check_degrees),
    }
    print_fields({name.replace("_", " "): value for name, value in shown.items()})
    if code.z == 1:
        note("Z is 1, so each check is a layer of its own")


def _degree_text(degrees: dict[int, int]) -> str:
    return ", ".join(f"{count} of degree {degree}" for degree, count in degrees.items())
