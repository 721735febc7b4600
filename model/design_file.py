"""Reading and writing design files."""

from os import PathLike
from typing import Any

from .catalog import named_code
from .design import Design


def load_design(source: str | PathLike[str], **keys: Any) -> Design:
    """The design of a design file, a matrix file or a code name, with `keys` on top."""
    return Design(named_code(str(source))).changed(**keys)
