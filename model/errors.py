"""The failures that a user can mend, each told in one line."""

import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, name or setting that cannot be used."""


class ToolError(RuntimeError):
    """A program or optional package that is missing or does not work."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the known word nearest to `word`, if one is near."""
    nearest = get_close_matches(word, list(known), n=1)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""


class InputWarning(UserWarning):
    """Input that can be used, but probably is not what was meant."""


def warn(remark: str) -> None:
    """Raise an `InputWarning`. Commands print it as one line."""
    warnings.warn(remark, InputWarning, stacklevel=2)
