"""The checkpoint of tuning: every measurement so far.

The search is deterministic, so a second run asks the same questions in the same order, and finds
the answers here until it passes the place where the first one stopped.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

from lowfloor.model.checkpoint import check_header
from lowfloor.model.errors import InputError
from lowfloor.model.storage import write_text
from lowfloor.model.workers import Workers

Subject = TypeVar("Subject")

# Raise it also when a measurement changes its meaning.
VERSION = 1

_KIND = "tune"


class Journal:
    """Answers by question, kept in a file if there is a `path`.

    A file that exists is read, and refused unless it was made for the same `identity`.
    """

    def __init__(self, path: Path | None, identity: dict[str, Any]) -> None:
        self._path, self._identity = path, identity
        self._answers = _read(path, identity) if path and path.exists() else {}

    def answer(self, question: str, measure: Callable[[Subject], Any], subject: Subject) -> Any:
        """`measure(subject)` as JSON returns it, measured here unless it is known."""
        if _key(question, subject) not in self._answers:
            self._store(question, subject, measure(subject))
        return self._answers[_key(question, subject)]

    def answers(
        self,
        question: str,
        measure: Callable[[Subject], Any],
        subjects: Sequence[Subject],
        workers: Workers,
    ) -> Iterator[Any]:
        """The answer for each subject. The workers measure those that are not known."""
        unknown = [each for each in subjects if _key(question, each) not in self._answers]
        with closing(workers.map(measure, unknown)) as measured:
            for subject in subjects:
                yield self.answer(question, lambda _: next(measured), subject)

    def _store(self, question: str, subject: object, answer: object) -> None:
        self._answers[_key(question, subject)] = json.loads(json.dumps(answer))
        if self._path:
            header = {"kind": _KIND, "version": VERSION, "identity": self._identity}
            write_text(self._path, json.dumps(header | {"answers": self._answers}))


def _key(question: str, subject: object) -> str:
    return f"{question} {json.dumps(subject)}"


def _read(path: Path, identity: dict[str, Any]) -> dict[str, Any]:
    try:
        stored = json.loads(path.read_bytes())
        check_header(path, stored, _KIND, VERSION, identity)
        return dict(stored["answers"])
    except InputError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a checkpoint of tune, or is damaged") from error
