"""A code as the datapath sees it: words of `width` values, and passes over rows of such words.

With `parts = Z / width`, taking every `parts`-th check of a layer and every `parts`-th variable of
a block column turns each circulant into `parts` circulants of size `width`. The rows that one layer
becomes share no variable, so running them one after the other changes no value.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from lowfloor.model.code import Code
from lowfloor.model.passes import layer_passes
from lowfloor.model.settings import Order


class Edge(NamedTuple):
    """A circulant of the folded code. Lane i reads value `(i + shift) % width` of `word`."""

    word: int
    shift: int
    message: int


class RowPass(NamedTuple):
    """A pass of model/passes.py on one row: it reads all `edges` and writes those in `renews`."""

    number: int
    layer: int
    row: int
    edges: tuple[Edge, ...]
    renews: frozenset[Edge]


@dataclass(frozen=True)
class FoldedCode:
    """`code` on `width` lanes. Variable v of block column c is in word `c * parts + v % parts`."""

    code: Code
    width: int

    @property
    def parts(self) -> int:
        """The words of a block column, and the rows of a layer."""
        return self.code.z // self.width

    @property
    def words(self) -> int:
        """The words of a frame."""
        return self.code.columns * self.parts

    @property
    def messages(self) -> int:
        """The edges of all rows."""
        return len(self.code.circulants) * self.parts

    @cached_property
    def rows(self) -> tuple[tuple[Edge, ...], ...]:
        """The edges of each row, in the code's order of circulants."""
        return tuple(
            tuple(self._edge(circulant, part) for circulant in self.code.circulants_of(layer))
            for layer in range(self.code.layers)
            for part in range(self.parts)
        )

    @cached_property
    def passes(self) -> tuple[RowPass, ...]:
        """The passes of an iteration in the natural order, which numbers them."""
        passes: list[RowPass] = []
        for layer in range(self.code.layers):
            for circulants in layer_passes(self.code, layer):
                for part in range(self.parts):
                    row = layer * self.parts + part
                    renews = frozenset(self._edge(circulant, part) for circulant in circulants)
                    passes.append(RowPass(len(passes), layer, row, self.rows[row], renews))
        return tuple(passes)

    def passes_in(self, order: Order) -> list[RowPass]:
        """The passes of an iteration, in running order."""
        place = {layer: index for index, layer in enumerate(order)}
        return sorted(self.passes, key=lambda each: place[each.layer])

    def _edge(self, circulant: int, part: int) -> Edge:
        _, column, shift = self.code.circulants[circulant].tolist()
        turn, word = divmod(part + shift, self.parts)
        return Edge(column * self.parts + word, turn % self.width, circulant * self.parts + part)


@lru_cache(maxsize=64)
def fold(code: Code, lanes: int | None) -> FoldedCode:
    """The code on as many of `lanes` as divide its Z."""
    most = min(lanes or code.z, code.z)
    return FoldedCode(code, next(width for width in range(most, 0, -1) if code.z % width == 0))
