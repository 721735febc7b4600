"""`lowfloor simulate`."""

import csv
import io
from pathlib import Path
from typing import Any

import click

from lowfloor.model.checkpoint import VERSION, decoding_identity
from lowfloor.model.design import Design
from lowfloor.model.errors import InputError
from lowfloor.model.formats.frames import bit_strings, frames_text
from lowfloor.model.modulation import AXIS_BITS
from lowfloor.model.monte_carlo import DEFAULT_ERRORS, DEFAULT_MAX_FRAMES, simulate
from lowfloor.model.point import Point
from lowfloor.model.storage import atomic_file, write_text
from lowfloor.model.workers import Workers

from ..key_flags import WITHOUT_ANALYSIS, KeyedCommand, design_argument
from ..options import (
    json_option,
    seed_option,
    workers_options,
)
from ..output import note_unsearched_order, print_json, print_table
from ..resuming import checkpoint_option, resumable
from ..value_types import Count, Ebn0List, OutputFile

_HEADER = ["Eb/N0", "frames", "errors", "FER", "95% low", "95% high", "BER", "iterations", "s"]


@click.command(cls=KeyedCommand)
@design_argument(WITHOUT_ANALYSIS)
@click.option("--ebn0", "ebn0s", type=Ebn0List(), help="Eb/N0 values: 2,3 or the range 2:4:0.5.")
@click.option(
    "--errors",
    type=Count(),
    default=DEFAULT_ERRORS,
    show_default=True,
    help="Frame errors that end a point.",
)
@click.option(
    "--max-frames",
    type=Count(),
    default=DEFAULT_MAX_FRAMES,
    show_default=True,
    help="Most frames for a point.",
)
@click.option(
    "--modulation",
    type=click.Choice(list(AXIS_BITS), case_sensitive=False),
    default="bpsk",
    show_default=True,
    help="Gray-mapped, with exact LLRs.",
)
@click.option("--csv", "csv_file", type=OutputFile(), help="Write the points as CSV.")
@click.option("--plot", type=OutputFile(".png", ".svg", ".pdf"), help="Draw the error rates.")
@click.option("--save-failures", type=OutputFile(), help="Write failing frames as text.")
@click.option(
    "--keep", type=Count(), default=100, show_default=True, help="Most saved frames for a point."
)
@checkpoint_option
@seed_option
@workers_options
@json_option
def command(
    design: Design,
    ebn0s: list[float] | None,
    csv_file: Path | None,
    plot: Path | None,
    save_failures: Path | None,
    keep: int,
    checkpoint: Path | None,
    workers: Workers,
    as_json: bool,
    **run: Any,
) -> None:
    """Measure the error rates of DESIGN by Monte Carlo, with random codewords.

    After an interruption the same command goes on where it stopped.
    """
    if plot:
        # Matplotlib is slow to load and may be missing, which must show before the run.
        from ..curves import save_curve
    run |= {"ebn0s": ebn0s or _own_ebn0(design), "keep": keep if save_failures else 0}
    with resumable(checkpoint, ["simulate", VERSION, decoding_identity(design), run]) as path:
        points = simulate(design, workers=workers, checkpoint=path, **run)
        if csv_file:
            _write_csv(csv_file, points)
        if save_failures:
            _write_failures(save_failures, points)
        if plot:
            save_curve(plot, points, _title(design, run["modulation"]))
    note_unsearched_order(design)
    if as_json:
        about = {"code": design.code.name, "order": design.order}
        about |= {name: run[name] for name in ("modulation", "seed")}
        print_json(about | {"points": [point.fields() for point in points]})
    else:
        print_table(_HEADER, map(_row, points))


def _own_ebn0(design: Design) -> list[float]:
    if design.analysis.ebn0 is None:
        raise InputError("give the points to simulate, as in --ebn0 2,3 or --ebn0 2:4:0.5")
    return [design.analysis.ebn0]


def _row(point: Point) -> list[object]:
    rates = [f"{rate:.2e}" for rate in (point.fer, point.fer_low, point.fer_high, point.ber)]
    effort = [f"{point.mean_iterations:.2f}", f"{point.seconds:.1f}"]
    return [f"{point.ebn0:g}", point.frames, point.frame_errors, *rates, *effort]


def _write_csv(path: Path, points: list[Point]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(points[0].fields()), lineterminator="\n")
    writer.writeheader()
    writer.writerows(point.fields() for point in points)
    write_text(path, text.getvalue())


def _write_failures(path: Path, points: list[Point]) -> None:
    with atomic_file(path) as file:
        for point in points:
            failures = point.failures
            for channel, bits in zip(
                failures.channel, bit_strings(failures.codewords), strict=True
            ):
                file.write(frames_text(channel, [f"at {point.ebn0:g} dB, sent {bits}"]).encode())


def _title(design: Design, modulation: str) -> str:
    decoder = design.decoder
    about = f"{decoder.arithmetic} {decoder.schedule} {decoder.rule}, {modulation.upper()}"
    return f"{design.code.name}: {about}"
