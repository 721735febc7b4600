"""The cycle in which each step of the circulant pipeline happens.

The hardware is wired by these numbers and the schedule compiler counts with them. Stage 0 is the
cycle in which a read's address reaches the APP memory. A pass's first write counts on from its last
read, and the other writes follow a cycle apart.
"""

from dataclasses import dataclass

from lowfloor.model.settings import DecoderSettings

# A ROM's address comes first, then its word, then a register that hides the RAM's slow output.
FETCH = -2
SHIFT = 2
SHIFTER_DELAY = 2
SUBTRACT = SHIFT + SHIFTER_DELAY
MEASURE = SUBTRACT + 1
ACCUMULATE = MEASURE + 1

# The sequencer needs a cycle to decide, so passes start at least this far apart.
SHORTEST_PERIOD = 2

# Beyond a cycle for each circulant, the cycles from one parity check's start to the next's.
CHECK_OVERHEAD = 10

# The iterations of a frame whose decisions are kept while the parity check catches up.
SNAPSHOTS = 4

# The cycles of a pass in the layer architecture.
LAYER_PERIOD = 4


@dataclass(frozen=True)
class WriteStages:
    """The stages that depend on the check rule."""

    keep: int
    add: int

    @property
    def recall(self) -> int:
        """A kept Q value is addressed again."""
        return self.keep + 1

    @property
    def clip(self) -> int:
        """The new APP value is clipped and written."""
        return self.add + 1

    @property
    def settled(self) -> int:
        """The new APP value can be read, and the new message is written."""
        return self.clip + 1


def write_stages(decoder: DecoderSettings) -> WriteStages:
    """The stages for the decoder's rule. Box-plus has more to do on the way back."""
    if decoder.rule == "spa":
        return WriteStages(keep=ACCUMULATE, add=ACCUMULATE + 5)
    return WriteStages(keep=MEASURE, add=ACCUMULATE + 2)
