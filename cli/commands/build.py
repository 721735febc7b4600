"""`lowfloor build`."""

import re
from pathlib import Path
from typing import Any

import click

from lowfloor.analysis.tuning.record import read_tuning
from lowfloor.model.design_file import load_design
from lowfloor.sim.cosimulation import DEFAULT_FRAMES
from lowfloor.sim.verdict import Failure

from ..building import build, mismatch_folder
from ..key_flags import KeyedCommand, key_options
from ..options import (
    effort_option,
    folder_option,
    json_option,
    max_cycles_option,
    seed_option,
    synth_option,
    time_option,
    workers_options,
)
from ..output import (
    VERIFICATION_FAILED,
    cycles_text,
    order_text,
    print_fields,
    print_json,
    sample_text,
)
from ..remarks import note
from ..value_types import Count


@click.command(cls=KeyedCommand)
@click.argument("source", metavar="DESIGN")
@folder_option("Folder to write into. Other files there stay.  [default: out/CODE]")
@max_cycles_option
@effort_option
@time_option("Seconds for trying orders.  [default: 60 times the effort]")
@click.option(
    "--frames",
    type=Count(),
    default=DEFAULT_FRAMES,
    show_default=True,
    help="Frames to co-simulate.",
)
@synth_option
@seed_option
@workers_options
@json_option
@key_options()
def command(
    source: str, keys: dict[str, Any], folder: Path | None, as_json: bool, **options: Any
) -> int:
    """Choose the layer order of DESIGN, write and verify its Verilog, and write a report.

    DESIGN is a design file, a matrix file or a code name. A mismatch exits with 1.
    """
    design = load_design(source, **keys)
    folder = folder or Path("out", re.sub(r"[^\w-]+", "-", design.code.name)[:100])
    report = build(design, folder, tuning=read_tuning(source, design), **options)

    note(*report["survey"]["notes"], *report["choice"]["chosen"]["sample"]["warnings"])
    failure = report["cosim"]["failure"]
    if as_json:
        print_json(report)
    else:
        _print_summary(report, mismatch_folder(folder) if failure else folder)
    if failure:
        note(str(Failure(**failure)))
    return VERIFICATION_FAILED if failure else 0


def _print_summary(report: dict[str, Any], folder: Path) -> None:
    choice, cosim, cycles = report["choice"], report["cosim"], report["cycles_per_iteration"]
    floors = {
        f"floor, {name}": f"{sample_text(choice[name]['sample'])}, "
        f"sampled at {report['floor']['ebn0']:g} dB"
        for name in ("chosen", "natural", "worst")
    }
    print_fields(
        {
            "code": report["code"]["name"],
            "order": order_text(report["order"]),
            **floors,
            "cycles per iteration": cycles_text(cycles, report["circulants"]),
            "co-simulation": f"{cosim['frames']} frames, {cosim['mismatches']} mismatches",
            "core": folder / f"{report['design']['hardware']['top']}.v",
            "report": folder / "report.html",
        }
    )
    click.echo(choice["reason"])
