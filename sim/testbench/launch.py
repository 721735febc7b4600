"""Building a core for a simulator and running the cocotb scenarios on it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .outcome import OUTCOME_VARIABLE, VECTORS_VARIABLE, Outcome, read_outcomes
from .toolchain import Command, ToolFailure, first_error, icarus, libpython, run
from .vectors import Vectors
from .verilated import TRACE_DEPTH, Recipe, build_program

SimulatorName = Literal["verilator", "icarus"]

WAVEFORM = "dump.vcd"
# Scenarios time out in simulated time. This is for a simulator whose time stands still.
SECONDS_WITHOUT_PROGRESS = 3600


@dataclass(frozen=True)
class Simulation:
    """A core that is compiled for a simulator, in a folder that also takes the logs."""

    command: Command
    folder: Path

    def run(
        self, vectors: Vectors, progress: Callable[[int], object] = lambda frames: None
    ) -> list[Outcome]:
        """The outcome of each scenario. `progress` hears the number of frames done so far."""
        vector_file, outcome_file = self.folder / "vectors.json", self.folder / "outcome.jsonl"
        vector_file.write_text(vectors.text(), encoding="utf-8")
        outcome_file.write_text("")
        log_file = self.folder / "simulation.log"
        files = {VECTORS_VARIABLE: str(vector_file), OUTCOME_VARIABLE: str(outcome_file)}
        with log_file.open("wb") as log:
            process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=_cocotb_environment(vectors.top) | files,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
            try:
                _follow(process, outcome_file, progress)
            finally:
                process.kill()
                process.wait()
        outcomes = read_outcomes(outcome_file)
        if len(outcomes) != len(vectors.scenarios):
            cause = first_error(log_file.read_text(errors="replace"))
            raise ToolFailure(f"the simulation stopped early: {cause}")
        return outcomes


def compile_simulation(
    sources: Sequence[Path],
    top: str,
    folder: Path,
    cache: Path,
    *,
    simulator: SimulatorName = "verilator",
    trace: bool = False,
    coverage: bool = False,
) -> Simulation:
    """Compile in `folder`. Runs leave WAVEFORM there with `trace`, coverage.dat with `coverage`."""
    folder = folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    if simulator == "icarus":
        return Simulation(_compile_for_icarus(sources, top, folder, trace), folder)

    from cocotb_tools.config import libs_dir, share_dir

    # Only the ports are opened to cocotb, which leaves Verilator free to optimise the rest.
    ports = folder / "ports.vlt"
    rules = [f'public_flat_rw -module "{top}" -var "{name}"' for name in ("clk", "rst", "?_axi*")]
    ports.write_text("\n".join(["`verilator_config", *rules, ""]))
    recipe = Recipe(
        main=share_dir / "lib" / "verilator" / "verilator.cpp",
        verilator_flags=["--vpi"],
        linker_flags=[
            "-Xlinker",
            "-rpath",
            "-Xlinker",
            str(libs_dir),
            f"-L{libs_dir}",
            "-lcocotbvpi_verilator",
        ],
        runtime=["verilated_dpi", "verilated_vpi"],
        trace=trace,
        coverage=coverage,
    )
    program = build_program([ports, *sources], top, recipe, folder, cache)
    return Simulation([program, *["--trace"] * trace], folder)


def _compile_for_icarus(sources: Sequence[Path], top: str, folder: Path, trace: bool) -> Command:
    from cocotb_tools.config import lib_entry

    iverilog, vvp = icarus()
    dump = f'initial begin $dumpfile("{WAVEFORM}"); $dumpvars({TRACE_DEPTH}, {top}); end' * trace
    (folder / "setup.v").write_text(f"`timescale 1ns/1ps\nmodule {top}_setup; {dump} endmodule\n")
    paths = [source.resolve() for source in sources]
    roots = ["-s", top, "-s", f"{top}_setup"]
    run([iverilog, "-g2012", *roots, "-o", "simulation.vvp", "setup.v", *paths], folder)
    return [vvp, "-m", lib_entry("vpi", "icarus"), "simulation.vvp"]


def _cocotb_environment(top: str) -> dict[str, str]:
    from cocotb_tools.config import pygpi_entry_point

    # A filter or a seed that is meant for another bench must not thin out this one.
    inherited = {name: text for name, text in os.environ.items() if not name.startswith("COCOTB_")}
    return inherited | {
        "GPI_USERS": f"{libpython()};{pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).resolve().parents[1]), *sys.path]),
        "TOPLEVEL_LANG": "verilog",
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": "testbench.scenarios",
        "COCOTB_RANDOM_SEED": "0",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
    }


def _follow(
    process: subprocess.Popen[bytes], outcome_file: Path, progress: Callable[[int], object]
) -> None:
    frames, last_change = 0, time.monotonic()
    while time.monotonic() < last_change + SECONDS_WITHOUT_PROGRESS:
        try:
            process.wait(timeout=0.25)
            return
        except subprocess.TimeoutExpired:
            done = sum(len(outcome.faults) for outcome in read_outcomes(outcome_file))
            if done > frames:
                frames, last_change = done, time.monotonic()
                progress(frames)
    raise ToolFailure(f"the simulation made no progress in {SECONDS_WITHOUT_PROGRESS} seconds")
