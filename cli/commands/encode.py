"""`lowfloor encode`."""

from typing import Any

import click

from lowfloor.model.design_file import load_code
from lowfloor.model.formats.frames import STANDARD_INPUT, bit_strings, read_messages

from ..key_flags import KeyedCommand, key_options
from ..options import json_option
from ..streaming import print_json_list


@click.command(cls=KeyedCommand)
@click.argument("source", metavar="CODE")
@click.argument("file", default=STANDARD_INPUT)
@json_option
@key_options(["code"])
def command(source: str, file: str, as_json: bool, keys: dict[str, Any]) -> None:
    """Turn each line of k bits in FILE, or on standard input, into its n-bit codeword.

    CODE is a name, a matrix file or a design file. The codeword has its punctured bits too.
    """
    code = load_code(source, **keys)
    batches = (bit_strings(code.encoder.encode(each)) for each in read_messages(file, code))
    if as_json:
        print_json_list("codewords", (word for batch in batches for word in batch))
    else:
        for batch in batches:
            click.echo("\n".join(batch))
