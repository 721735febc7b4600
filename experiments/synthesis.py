"""Area, clock rate and throughput of a range of cores. Name some of them to run only those."""

import argparse
from typing import Any, NamedTuple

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


def row(core: Core, seed: int) -> str:
    """One core's figures. Throughput is that of frames that run to the iteration limit."""
    design = load_design(core.code, **core.keys)
    result = synthesize(design, core.target, route=core.route, seed=seed)
    bits = design.code.k / frame_timing(design).frame_period(design.decoder.iterations)
    keys = ", ".join(f"{name} = {value}" for name, value in core.keys.items())
    return (
        f"| `{core.code}` | {keys} | {core.target} | {result.luts:,} | {result.flip_flops:,} "
        f"| {result.block_rams} | {result.fmax_mhz or ''} | {bits:.3f} "
        f"| {1000 * bits / result.luts:.3f} |"
    )


def main() -> None:
    """Print a row for each core."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cores", nargs="*", metavar="CORE", help=", ".join(CORES))
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.cores) - set(CORES):
        parser.error(f"there is no core {min(unknown)!r}")
    print("| Code | Keys | Target | LUTs | Flip-flops | RAMs | MHz | Bits/clock | Per 1,000 LUTs |")
    print("|---|---|---|---|---|---|---|---|---|")
    for name in options.cores or CORES:
        print(row(CORES[name], options.seed), flush=True)


if __name__ == "__main__":
    main()
