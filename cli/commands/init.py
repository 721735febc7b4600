"""`lowfloor init`."""

from pathlib import Path
from typing import Any

import click

from lowfloor.model.design_file import DESIGN_FILE
from lowfloor.model.design_template import template_text
from lowfloor.model.errors import InputError
from lowfloor.model.storage import write_text

from ..key_flags import KeyedCommand, key_options
from ..options import json_option
from ..output import print_json

_DEFAULT_CODE = "wifi-648-r56"
_DEFAULT_FILE = Path(DESIGN_FILE)


@click.command(cls=KeyedCommand)
@click.argument("source", metavar="[CODE]", default=_DEFAULT_CODE)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    default=_DEFAULT_FILE,
    show_default=True,
    help="The file to write, or - for standard output.",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@json_option
@key_options()
def command(source: str, output: Path, force: bool, as_json: bool, keys: dict[str, Any]) -> None:
    """Write a design file with every key explained.

    CODE is a name, a matrix file or a design file, by default wifi-648-r56. Flags set the keys.
    """
    if output == _DEFAULT_FILE and source.endswith(".toml") and not Path(source).exists():
        source, output = _DEFAULT_CODE, Path(source)
    text = template_text(source, output.parent, **keys)
    if output != Path("-"):
        if output.exists() and not force:
            raise InputError(
                f"{output} exists; give --force to replace it, or another name with -o"
            )
        write_text(output, text)
    if as_json:
        print_json({"file": str(output), "text": text})
    elif output == Path("-"):
        click.echo(text, nl=False)
    else:
        click.echo(f"Wrote {output}. Edit it, then run: lowfloor build {output}")
