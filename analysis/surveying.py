"""Filling in what a design leaves open about its floor: the Eb/N0 and the sets that matter."""

from dataclasses import dataclass
from typing import Any

from lowfloor.model.design import Design
from lowfloor.model.workers import LOCAL, Workers

from .failures import FailureShares
from .set_list import SetList
from .set_search import find_sets


@dataclass(frozen=True)
class Survey:
    """The point at which a design's floor is judged, and the sets behind that floor."""

    design: Design
    ebn0: float
    max_a: int
    max_b: int
    sets: SetList
    discovered: int
    failures: FailureShares | None
    notes: tuple[str, ...]

    def fields(self) -> dict[str, Any]:
        """The JSON form."""
        return {"ebn0": self.ebn0, "max_a": self.max_a, "max_b": self.max_b}


def survey(
    design: Design,
    *,
    discover: bool | None = None,
    effort: float = 1.0,
    seconds: float | None = None,
    seed: int = 0,
    workers: Workers = LOCAL,
) -> Survey:
    """Resolve `design.analysis` and list the sets."""
    given = design.analysis
    ebn0 = 6.0 if given.ebn0 is None else given.ebn0
    max_a, max_b = given.max_a or 8, 2 if given.max_b is None else given.max_b
    sets = find_sets(design.code, max_a, max_b, seconds=seconds, workers=workers)
    resolved = design.changed(ebn0=ebn0, max_a=max_a, max_b=max_b)
    return Survey(resolved, ebn0, max_a, max_b, sets, 0, None, ())
