"""Verilator's lint with every warning on: `python -m testbench.lint TOP CORE.v`."""

import sys
from collections.abc import Sequence
from pathlib import Path

from .toolchain import ToolFailure, run_verilator


def lint_warnings(top: str, sources: Sequence[Path | str]) -> list[str]:
    """The first line of each warning that the sources do not waive."""
    output = run_verilator(["--lint-only", "-Wall", "-Wno-fatal", "--top-module", top, *sources])
    return [line for line in output.splitlines() if line.startswith("%")]


def main() -> int:
    """Print the warnings. The status is 1 if there is any, and 2 if Verilator fails."""
    try:
        warnings = lint_warnings(sys.argv[1], sys.argv[2:])
    except ToolFailure as failure:
        print(f"error: {failure}", file=sys.stderr)
        return 2
    print("\n".join(warnings) or "no warnings")
    return int(bool(warnings))


if __name__ == "__main__":
    sys.exit(main())
