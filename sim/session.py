"""One core on the benches: compiling, running scenarios, and saving the evidence of a mismatch."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from lowfloor.hdl.ports import PortLayout
from lowfloor.model.formats.frames import frames_text
from lowfloor.model.storage import copy_file, write_text
from lowfloor.model.workers import Workers

from .harness import compile_harness
from .packets import read_request
from .planner import FRAMES_PER_SCENARIO
from .tally import Tally
from .testbench.launch import WAVEFORM, Simulation, SimulatorName, compile_simulation
from .testbench.outcome import Outcome
from .testbench.toolchain import ToolFailure
from .testbench.vectors import Frame, Scenario, Vectors
from .tools import runtime_cache
from .verdict import Failure


class Session:
    """Works in `scratch` on the Verilog in `core`, and adds what it finds to `tally`."""

    def __init__(
        self,
        layout: PortLayout,
        core: bytes,
        vectors: Vectors,
        simulator: SimulatorName,
        scratch: Path,
    ) -> None:
        self._layout = layout
        self._vectors = vectors
        self._simulator: SimulatorName = simulator
        self._scratch = scratch
        self._sources = [scratch / "core.v"]
        self._sources[0].write_bytes(core)
        self.tally = Tally(layout)

    def run_in_cocotb(self, bar: tqdm) -> None:
        """Run the scenarios of the vectors."""
        outcomes = self._simulation().run(self._vectors, lambda done: bar.update(done - bar.n))
        for scenario, outcome in zip(self._vectors.scenarios, outcomes, strict=True):
            self.tally.add(scenario, outcome)
        bar.update(sum(len(outcome.faults) for outcome in outcomes) - bar.n)

    def run_in_harness(self, scenarios: Iterable[Scenario], workers: Workers, bar: tqdm) -> None:
        """Run further scenarios side by side, up to the first with a mismatch."""
        harness = compile_harness(self._layout, self._sources, self._scratch / "harness")

        def check(scenario: Scenario) -> tuple[Scenario, Outcome]:
            return scenario, harness.check(self._vectors, scenario)

        with closing(workers.map(check, scenarios)) as checked:
            for scenario, outcome in checked:
                self.tally.add(scenario, outcome)
                bar.update(len(scenario.frames))
                if self.tally.first_mismatch:
                    break

    def failure(self, folder: Path | None) -> Failure | None:
        """The first mismatch, if any. A `folder` receives its input and a waveform."""
        if not self.tally.first_mismatch:
            return None
        scenario, place, reason = self.tally.first_mismatch
        failure = Failure(scenario.name, scenario.frames[place].number, reason)
        if folder is None:
            return failure
        stem = folder / f"mismatch-frame-{failure.frame}"
        try:
            self._save_input(scenario.frames[place], str(failure), stem.with_suffix(".txt"))
            failure = replace(failure, input_file=stem.with_suffix(".txt"))
            self._record(scenario, place, stem.with_suffix(".vcd"))
        except (OSError, ToolFailure) as error:
            # A full disk must not hide the mismatch itself.
            return replace(failure, saving_error=str(error))
        return replace(failure, waveform=stem.with_suffix(".vcd"))

    def _save_input(self, frame: Frame, remark: str, path: Path) -> None:
        request = read_request(self._layout, frame.sent)
        about = f"channel values for code {request.code}, at most {request.limit} iterations"
        write_text(path, frames_text(request.channel[None], [remark, about]))

    def _record(self, scenario: Scenario, place: int, waveform: Path) -> None:
        """Run the scenario again with tracing, which would slow every other run."""
        if len(scenario.frames) > FRAMES_PER_SCENARIO:
            # Of a long stream, only the frames that can share the core with this one.
            reach = 2 * self._layout.design.hardware.frames_in_flight
            frames = scenario.frames[max(0, place - reach) : place + reach]
            scenario = replace(scenario, frames=frames)
        traced = self._simulation(trace=True)
        traced.run(replace(self._vectors, scenarios=(scenario,)))
        copy_file(traced.folder / WAVEFORM, waveform)

    def _simulation(self, *, trace: bool = False) -> Simulation:
        return compile_simulation(
            self._sources,
            self._vectors.top,
            self._scratch / "cocotb",
            runtime_cache(),
            simulator=self._simulator,
            trace=trace,
        )
