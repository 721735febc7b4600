"""What a narrow APP does to the floor and the waterfall, by plain Monte Carlo on random codewords.

Every row of a code sees the same frames. The last column is the importance-sampled rate one dB
higher, where plain Monte Carlo cannot follow.
"""

from collections import Counter
from collections.abc import Iterator

import click

from common import Row, interval_text, print_table
from lowfloor.analysis import classify_failures, sample_floor, survey
from lowfloor.analysis.tuning.waterfall import find_crossing
from lowfloor.cli.options import threads_option
from lowfloor.model import Design, Point, Workers, load_design, simulate

# For each code, an Eb/N0 at which the default decoder fails between 1e-6 and 1e-4 of its frames.
POINTS = {
    "irregular-640": 5.5,
    "tanner-155": 5.0,
    "wimax-576-r34b": 4.5,
    "wimax-576-r12": 3.25,
    "wifi-648-r56": 5.0,
    "wifi-648-r12": 3.0,
    "wigig-672-r34": 4.25,
}
VARIANTS = [("applied", 127), ("applied", 47), ("applied", 31), ("plain", 63)]
WATERFALL_FRAMES = 300_000
CLASSIFIED = 200


def failure_summary(design: Design, point: Point) -> str:
    """The commonest kinds of failure, and the commonest classes of their sets."""
    failures = classify_failures(design, point.failures.channel, point.failures.codewords)
    kinds = Counter(failure.kind.value for failure in failures).most_common(2)
    cores = Counter(f"({f.core.a},{f.core.b})" for f in failures if f.core).most_common(1)
    return ", ".join(f"{name} {count / len(failures):.0%}" for name, count in kinds + cores)


def rows(name: str, errors: int, max_frames: int, workers: Workers) -> Iterator[Row]:
    """One row for each variant of the default decoder."""
    ebn0, crossings = POINTS[name], []
    default = load_design(name, ebn0=ebn0 + 1)
    sets = survey(default, effort=0.25, workers=workers).sets
    for write_back, limit in VARIANTS:
        design = default.changed(write_back=write_back, app_limit=limit)
        crossings.append(find_crossing(design, WATERFALL_FRAMES, 0, workers).ebn0)
        [point] = simulate(
            design, ebn0, errors=errors, max_frames=max_frames, keep=CLASSIFIED, workers=workers
        )
        deep = sample_floor(design, sets, ebn0 + 1, effort=0.01, workers=workers)
        yield [
            f"`{name}`, {ebn0:g} dB" if len(crossings) == 1 else "",
            f"{write_back} {limit}",
            f"{crossings[-1] - crossings[0]:+.2f}",
            f"{point.fer:.1e} ({point.frame_errors})" if point.fer else f"< {point.fer_high:.1e}",
            failure_summary(design, point),
            interval_text(deep.fer, deep.fer_low, deep.fer_high),
        ]


@click.command(help=__doc__)
@click.argument("codes", type=click.Choice(list(POINTS)), nargs=-1)
@click.option("--errors", default=60)
@click.option("--max-frames", default=12_000_000)
@threads_option
def main(codes: tuple[str, ...], errors: int, max_frames: int, workers: Workers) -> None:
    print_table(
        "Code | APP | Loss (dB) | FER (errors) | Failures | Sampled, 1 dB higher",
        (row for name in codes or POINTS for row in rows(name, errors, max_frames, workers)),
    )


if __name__ == "__main__":
    main()
