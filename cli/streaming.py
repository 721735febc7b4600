"""Printing a JSON list that may be larger than memory."""

import shutil
import sys
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import Any

from .output import json_text

_KEPT_IN_MEMORY = 2**24


def print_json_list(name: str, items: Iterable[Any]) -> None:
    """Print `{name: [items]}`, or nothing at all if the items end in an error."""
    with SpooledTemporaryFile(_KEPT_IN_MEMORY, "w+") as spool:
        spool.write(f'{{"{name}": [')
        for place, item in enumerate(items):
            spool.write((", " if place else "") + json_text(item))
        spool.write("]}\n")
        spool.seek(0)
        shutil.copyfileobj(spool, sys.stdout)
    sys.stdout.flush()
