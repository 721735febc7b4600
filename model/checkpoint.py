"""The saved state of a Monte Carlo run."""

import json
import time
from dataclasses import fields
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from .design import Design
from .errors import InputError, check_version
from .point import Failures, Point
from .storage import atomic_file

# Raise it also when the batches or their random streams change: old counts would not continue.
VERSION = 1
SAVE_SECONDS = 2.0

_KIND = "simulate"
_SCALARS = [entry.name for entry in fields(Point) if entry.name != "failures"]


def decoding_identity(design: Design) -> dict[str, Any]:
    """All of a design that its error rate depends on, as JSON would return it."""
    return {"code": design.code.fingerprint} | design.decoder_keys()


class Checkpoint:
    """The counts so far at each Eb/N0, kept in a file if there is a `path`.

    A file that exists is read, and refused unless it was made for the same `identity`.
    """

    def __init__(self, path: Path | None, identity: dict[str, Any]) -> None:
        self._path, self._identity = path, identity
        self.points = _read(path, identity) if path and path.exists() else {}
        self._due, self._has_news = time.monotonic() + SAVE_SECONDS, False

    def record(self, point: Point) -> None:
        """Take a point's new counts, and write the file if that is due."""
        self.points[point.ebn0], self._has_news = point, True
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        """Write the file now, if it lacks anything."""
        if self._path and self._has_news:
            _write(self._path, self._identity, list(self.points.values()))
        self._due, self._has_news = time.monotonic() + SAVE_SECONDS, False


def _write(path: Path, identity: dict[str, Any], points: list[Point]) -> None:
    counts = [{name: getattr(point, name) for name in _SCALARS} for point in points]
    header = {"kind": _KIND, "version": VERSION, "identity": identity, "points": counts}
    arrays: dict[str, Any] = {"header": json.dumps(header)}
    for index, point in enumerate(points):
        arrays[f"codewords{index}"] = point.failures.codewords
        arrays[f"channel{index}"] = point.failures.channel
    with atomic_file(path) as file:
        np.savez(file, **arrays)


def _read(path: Path, identity: dict[str, Any]) -> dict[float, Point]:
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            header = json.loads(str(arrays["header"]))
            check_header(path, header, _KIND, VERSION, identity)
            return {
                counts["ebn0"]: Point(
                    failures=Failures(arrays[f"codewords{index}"], arrays[f"channel{index}"]),
                    **counts,
                )
                for index, counts in enumerate(header["points"])
            }
    except InputError:
        raise
    except (BadZipFile, EOFError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a checkpoint of simulate, or is damaged") from error


def check_header(
    path: Path, header: dict[str, Any], kind: str, version: int, identity: dict[str, Any]
) -> None:
    """Refuse the checkpoint of another command, version or run, naming the first difference."""
    if header["kind"] != kind:
        raise InputError(f"{path} is a checkpoint of {header['kind']}, not of {kind}")
    check_version(path, header["version"], version)
    for name, value in identity.items():
        if (saved := header["identity"][name]) != value:
            difference = "another code" if name == "code" else f"{name} = {saved}, not {value}"
            raise InputError(f"{path} is the checkpoint of another run: it has {difference}")
