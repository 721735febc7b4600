"""Area and clock rate of a core, from Yosys and nextpnr."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from lowfloor.hdl import check_buildable, verilog_text
from lowfloor.model.design import Design
from lowfloor.model.errors import InputError, check_choice
from lowfloor.model.progress import progress_bar
from lowfloor.model.storage import check_folder, copy_file

from .families import FAMILIES, Family
from .rendering import render
from .tools import require_synthesis, scratch_folder
from .yowasp import run_nextpnr, run_yosys

DEFAULT_CLOCK_MHZ = 150.0
KEPT_FILES = ("netlist.v", "yosys.log", "nextpnr.log")


@dataclass(frozen=True)
class Synthesis:
    """What a core takes of an FPGA. `block_rams` counts blocks of 18 kbit.

    `fmax_mhz` is None without place and route. `cells` counts the netlist's cells by type.
    """

    target: str
    device: str
    logic_luts: int
    carry_luts: int
    ram_luts: int
    flip_flops: int
    block_rams: int
    multipliers: int
    fmax_mhz: float | None
    cells: Mapping[str, int]

    @property
    def luts(self) -> int:
        """All LUTs: those of logic, of carry chains and of distributed RAM."""
        return self.logic_luts + self.carry_luts + self.ram_luts

    def fields(self) -> dict[str, Any]:
        """The JSON form."""
        return {"luts": self.luts, **asdict(self)}


def synthesize(
    design: Design,
    target: str = "ecp5",
    *,
    route: bool = True,
    seed: int = 0,
    clock_mhz: float = DEFAULT_CLOCK_MHZ,
    folder: Path | str | None = None,
) -> Synthesis:
    """Map the core to `ecp5` or `xc7`, and for `ecp5` with `route`, place and route it.

    `seed` and `clock_mhz` steer the placer. `folder` receives the core's netlist and the logs.
    """
    check_choice("target", target, FAMILIES)
    if not 1 <= clock_mhz <= 2000:
        raise InputError(f"the clock rate must be from 1 to 2000 MHz, not {clock_mhz:g}")
    check_buildable(design)
    require_synthesis()
    if folder is not None:
        check_folder(Path(folder))
    family, top = FAMILIES[target], design.hardware.top
    route = route and bool(family.nextpnr)

    with scratch_folder() as scratch, progress_bar("synthesis", 2 + route, "steps") as bar:
        try:
            (scratch / "core.v").write_text(verilog_text(design), encoding="utf-8")
            bar.update()
            cells = _map(top, family, scratch)
            bar.update()
            fmax_mhz = _place_and_route(top, family, seed, clock_mhz, scratch) if route else None
        finally:
            for name in KEPT_FILES:
                if folder is not None and (scratch / name).exists():
                    copy_file(scratch / name, Path(folder, name))
    return Synthesis(target, family.device, **family.usage(cells), fmax_mhz=fmax_mhz, cells=cells)


def _map(top: str, family: Family, scratch: Path) -> dict[str, int]:
    script = [
        "read_verilog core.v",
        f"{family.mapping} -top {top}",
        "delete t:$scopeinfo",
        "tee -q -o cells.json stat -json",
        "write_json core.json",
        # Simulators are much quicker on single wires than on vectors that cells drive bit by bit.
        "splitnets",
        "opt_clean -purge",
        "write_verilog -noattr netlist.v",
    ]
    run_yosys(script, scratch)
    statistics = json.loads((scratch / "cells.json").read_text())
    # The totals list the core's own submodules beside the cells within them.
    totals = statistics["design"]["num_cells_by_type"]
    return {
        cell: count for cell, count in totals.items() if f"\\{cell}" not in statistics["modules"]
    }


def _place_and_route(top: str, family: Family, seed: int, clock_mhz: float, scratch: Path) -> float:
    ports = json.loads((scratch / "core.json").read_text())["modules"][top]["ports"]
    (scratch / "pins.v").write_text(_pin_wrapper(top, ports))
    script = ["read_json core.json", "read_verilog pins.v", f"hierarchy -top {top}_pins", "proc"]
    run_yosys([*script, "write_json pins.json"], scratch, log="pins.log")
    options = ["--json", "pins.json", "--report", "timing.json", "--lpf-allow-unconstrained"]
    # nextpnr's seed is a C int, and it takes 0 as no seed.
    options += ["--freq", str(clock_mhz), "--timing-allow-fail", "--seed", str(seed % 2**30 + 1)]
    run_nextpnr([*family.nextpnr, *options], scratch)
    clocks = json.loads((scratch / "timing.json").read_text())["fmax"]
    return round(min(clock["achieved"] for clock in clocks.values()), 1)


def _pin_wrapper(top: str, ports: Mapping[str, Any]) -> str:
    used = {"input": 0, "output": 0}
    connections = {}
    for name, port in ports.items():
        if name != "clk":
            direction, width = port["direction"], len(port["bits"])
            connections[name] = f"{direction}s[{used[direction]} +: {width}]"
            used[direction] += width
    return render("pin_wrapper.v", top=top, connections=connections, **used)
