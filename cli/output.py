"""How commands print: results on standard output, remarks on standard error."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click
import numpy as np

from lowfloor.model.design import Design

from .remarks import note

VERIFICATION_FAILED = 1


def json_text(fields: Mapping[str, Any] | str, indent: int | None = None) -> str:
    """Strict JSON, with NumPy values as plain ones."""
    return json.dumps(fields, indent=indent, allow_nan=False, default=_plain)


def print_json(fields: Mapping[str, Any]) -> None:
    """Print the command's one JSON object."""
    click.echo(json_text(fields))


def print_fields(fields: Mapping[str, object]) -> None:
    """Print labels and values in two columns."""
    width = max(map(len, fields))
    for label, value in fields.items():
        click.echo(f"{label:<{width}}  {value}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print right-aligned columns."""
    lines = [list(map(str, row)) for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        click.echo("  ".join(map(str.rjust, line, widths)))


def note_unsearched_order(design: Design) -> None:
    """Say that a command which does not search takes `auto` as the natural order."""
    if design.decoder.order == "auto" and design.decoder.schedule == "layered":
        note("order is auto and this command does not search, so it uses the natural order")


def order_text(order: Iterable[int]) -> str:
    """An order as `--order` takes it."""
    return ",".join(map(str, order))


def cycles_text(cycles: int, circulants: int) -> str:
    """The cycles of an iteration, also for each circulant."""
    return f"{cycles} ({cycles / circulants:.2f} per circulant)"


def sample_text(fields: Mapping[str, Any]) -> str:
    """A measured rate with its interval, or its upper bound if no frame failed."""
    if not fields["fer"]:
        return f"below {fields['fer_high']:.2e} (95%)"
    return "{fer:.2e} (95% interval {fer_low:.2e} to {fer_high:.2e})".format(**fields)


def _plain(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form")
