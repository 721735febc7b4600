"""A trapping set and the subgraph that it induces."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from lowfloor.model.code import Code


class Edge(NamedTuple):
    """Where a check touches a set: at `variables[member]`, through that circulant of the code."""

    member: int
    circulant: int


@dataclass(frozen=True)
class TrappingSet:
    """Some variables of a code, standing for all their cyclic shifts.

    Make one with `TrappingSet.of`, which picks the same shift for the whole orbit.
    """

    code: Code
    variables: tuple[int, ...]

    @classmethod
    def of(cls, code: Code, variables: Iterable[int]) -> TrappingSet:
        """The representative of the orbit that holds these variables."""
        return cls(code, min(_rooted_shifts(sorted(map(int, variables)), code.z)))

    @cached_property
    def count(self) -> int:
        """The number of different sets in the orbit: Z, or a divisor if the set is symmetric."""
        shifts = _rooted_shifts(list(self.variables), self.code.z)
        return self.code.z // shifts.count(shifts[0])

    @property
    def checks(self) -> dict[int, list[Edge]]:
        """Every check that touches the set, with its edges into the set."""
        z, by_column = self.code.z, _column_circulants(self.code)
        checks: dict[int, list[Edge]] = {}
        for member, variable in enumerate(self.variables):
            for circulant, layer, shift in by_column[variable // z]:
                check = layer * z + (variable - shift) % z
                checks.setdefault(check, []).append(Edge(member, circulant))
        return checks

    @property
    def a(self) -> int:
        """The number of variables."""
        return len(self.variables)

    @cached_property
    def b(self) -> int:
        """The number of unsatisfied checks."""
        return len(self.unsatisfied)

    @property
    def missatisfied(self) -> list[tuple[Edge, Edge]]:
        """The two edges of each check that touches the set twice."""
        return [(edges[0], edges[1]) for edges in self.checks.values() if len(edges) == 2]

    @property
    def unsatisfied(self) -> list[int]:
        """The checks that touch the set an odd number of times."""
        return [check for check, edges in self.checks.items() if len(edges) % 2]

    @property
    def is_elementary(self) -> bool:
        """Whether no check touches the set more than twice."""
        return all(len(edges) <= 2 for edges in self.checks.values())

    @property
    def leaves(self) -> list[int]:
        """The members that lie on fewer than two missatisfied checks."""
        members = [edge.member for pair in self.missatisfied for edge in pair]
        return [member for member in range(self.a) if members.count(member) < 2]


def _rooted_shifts(variables: list[int], z: int) -> list[tuple[int, ...]]:
    """The shifts of a sorted set that move a variable of its first block column to place 0."""
    roots = [v for v in variables if v // z == variables[0] // z]
    return [tuple(sorted(v - v % z + (v - root) % z for v in variables)) for root in roots]


@lru_cache(maxsize=32)
def _column_circulants(code: Code) -> list[list[tuple[int, int, int]]]:
    by_column: list[list[tuple[int, int, int]]] = [[] for _ in range(code.columns)]
    for circulant, (layer, column, shift) in enumerate(code.circulants.tolist()):
        by_column[column].append((circulant, layer, shift))
    return by_column
