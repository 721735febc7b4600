"""What the bench found, as it passes from the simulator's process to the caller's."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

VECTORS_VARIABLE = "TESTBENCH_VECTORS"
OUTCOME_VARIABLE = "TESTBENCH_OUTCOME"


@dataclass
class Outcome:
    """The run of one scenario, with an entry in each list for each of its frames.

    A fault is None for a right frame. A latency counts the cycles from the frame's last input
    beat to its first output beat, and is None if the frame never came out.
    """

    cycles: int
    faults: list[str | None]
    latencies: list[int | None]


def append_outcome(path: Path, outcome: Outcome) -> None:
    """Add a line to the file."""
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(asdict(outcome)) + "\n")


def read_outcomes(path: Path) -> list[Outcome]:
    """The outcomes that have been written in full."""
    *lines, _unfinished = path.read_text(encoding="utf-8").split("\n")
    return [Outcome(**json.loads(line)) for line in lines]
