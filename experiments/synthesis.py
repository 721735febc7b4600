"""Area, clock rate and throughput of a range of cores. Name some of them to run only those."""

from typing import Any, NamedTuple

import click

from common import Row, print_table
from lowfloor.hdl import frame_timing
from lowfloor.model import load_design
from lowfloor.sim import synthesize


class Core(NamedTuple):
    """A design, and how far to take it."""

    code: str
    keys: dict[str, Any]
    target: str = "ecp5"
    route: bool = False


NARROW = {"channel_bits": 4, "message_bits": 4, "iterations": 10}
CORES = {
    "default": Core("wifi-648-r56", {}, route=True),
    "nine-lanes": Core("wifi-648-r56", {"lanes": 9}),
    "compressed": Core("wifi-648-r56", {"write_back": "plain", "compress_messages": True}),
    "spa": Core("wifi-648-r56", {"rule": "spa", "lanes": 3}, route=True),
    "layer": Core("tanner-155", {"architecture": "layer"}),
    "wifi-all": Core("examples/wifi-all.toml", {}),
    "wimax": Core("wimax-2304-r56", NARROW, "xc7"),
    "wimax-two-frames": Core("wimax-2304-r56", NARROW | {"frames_in_flight": 2}, "xc7"),
}


def row(core: Core, seed: int) -> Row:
    """One core's figures. Throughput is that of frames that run to the iteration limit."""
    design = load_design(core.code, **core.keys)
    result = synthesize(design, core.target, route=core.route, seed=seed)
    bits = design.code.k / frame_timing(design).frame_period(design.decoder.iterations)
    keys = ", ".join(f"{name} = {value}" for name, value in core.keys.items())
    area = f"{result.luts:,}", f"{result.flip_flops:,}", result.block_rams
    speed = result.fmax_mhz or "", f"{bits:.3f}", f"{1000 * bits / result.luts:.3f}"
    return f"`{core.code}`", keys, core.target, *area, *speed


@click.command(help=__doc__)
@click.argument("cores", type=click.Choice(list(CORES)), nargs=-1)
@click.option("--seed", default=0)
def main(cores: tuple[str, ...], seed: int) -> None:
    print_table(
        "Code | Keys | Target | LUTs | Flip-flops | RAMs | MHz | Bits/clock | Per 1,000 LUTs",
        (row(CORES[name], seed) for name in cores or CORES),
    )


if __name__ == "__main__":
    main()
