"""Kinds of value on the command line that click does not have."""

import math
from pathlib import Path
from typing import Any

import click

from lowfloor.model.errors import InputError
from lowfloor.model.storage import check_folder

_MOST_POINTS = 1000


class Count(click.ParamType):
    """A whole number from 1, which may be written as 1e9."""

    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not (number.is_integer() and 1 <= number <= 1e15):
            self.fail(f"{value!r} is not a whole number from 1 to 1e15", param, ctx)
        return int(number)


class _Positive(click.ParamType):
    """A number above 0 that work can be planned with. `click.FloatRange` lets NaN pass."""

    name = "number"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number = click.FLOAT.convert(value, param, ctx)
        if not 0 < number <= 1e6:
            self.fail(f"{value} is not above 0 and at most 1e6", param, ctx)
        return number


POSITIVE = _Positive()


class OutputFile(click.Path):
    """A file to write, with one of `extensions` if any are named. It is checked before the work."""

    def __init__(self, *extensions: str) -> None:
        super().__init__(dir_okay=False, path_type=Path)
        self._extensions = extensions

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path: Any = super().convert(value, param, ctx)
        if not path.name:
            self.fail("the name of the file is empty", param, ctx)
        if self._extensions and path.suffix.lower() not in self._extensions:
            self.fail(f"{path} must end in one of {', '.join(self._extensions)}", param, ctx)
        try:
            check_folder(path.absolute().parent)
        except InputError as error:
            self.fail(str(error), param, ctx)
        return path


class Ebn0List(click.ParamType):
    """Numbers and inclusive ranges `start:stop:step`, between commas."""

    name = "dB,..."

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> list[float]:
        try:
            return [level for part in value.split(",") for level in _levels(part)]
        except ValueError as error:
            self.fail(str(error), param, ctx)


def _levels(part: str) -> list[float]:
    try:
        numbers = [float(word) for word in part.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
        raise ValueError(f"{part!r} is neither a number nor a range such as 2:4:0.5")
    if len(numbers) == 1:
        return numbers
    start, stop, step = numbers
    steps = (stop - start) / step if step else -1
    if steps < 0:
        raise ValueError(f"the step of {part} does not lead from {start:g} to {stop:g}")
    if steps >= _MOST_POINTS:
        raise ValueError(f"{part} has more than {_MOST_POINTS} points")
    return [start + index * step for index in range(math.floor(steps + 1e-9) + 1)]
