"""The cycles that the Verilog really takes on the twelve 802.11n codes, in random layer orders.

One core for all of them gets frames back to back: first noise, which runs to the iteration limit,
and then noisy codewords, which stop early.
"""

import argparse
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lowfloor.hdl import PortLayout, frame_timing, verilog_text
from lowfloor.model import Design, named_code
from lowfloor.model.channel import quantize, random_codewords, transmit
from lowfloor.sim.harness import Harness, compile_harness
from lowfloor.sim.packets import input_packets, model_answers
from lowfloor.sim.tools import scratch_folder

EBN0_BY_RATE = {"12": 2.5, "23": 3.0, "34": 3.5, "56": 4.5}
NAMES = [f"wifi-{n}-r{rate}" for n in (648, 1296, 1944) for rate in EBN0_BY_RATE]
PATIENCE = 100_000


def all_codes(rng: np.random.Generator, frames_in_flight: int) -> Design:
    """The core, with a random order for each code."""
    (code, order), *extras = [
        (code, tuple(rng.permutation(code.layers))) for code in map(named_code, NAMES)
    ]
    design = Design(code).changed(order=order, frames_in_flight=frames_in_flight)
    return replace(design, extra_codes=tuple(extras))


def run(harness: Harness, layout: PortLayout, code: int, channel: NDArray) -> tuple[float, float]:
    """The mean cycles and iterations of a frame, from the first beat in to the last beat out."""
    packets = input_packets(layout, channel, code)
    answers, cycles = harness.stream(packets, PATIENCE)
    if answers != model_answers(layout, packets):
        raise SystemExit(f"the core differs from the model on {NAMES[code]}")
    iterations = [layout.unpack_status(answer.user).iterations for answer in answers]
    return cycles / len(packets), float(np.mean(iterations))


def row(
    harness: Harness, design: Design, number: int, frames: int, rng: np.random.Generator
) -> str:
    """One code's figures."""
    layout, code, name = PortLayout(design), design.modes[number].code, NAMES[number]
    circulants, compiled = len(code.circulants), frame_timing(design, number).cycles_per_iteration
    cycles, iterations = run(harness, layout, number, rng.integers(-8, 9, (frames, code.n)))
    ebn0 = EBN0_BY_RATE[name[-2:]]
    codewords = random_codewords(code, frames, rng)
    channel = quantize(design.decoder, transmit(code, codewords, ebn0, rng))
    early_cycles, early_iterations = run(harness, layout, number, channel)
    return (
        f"| `{name}` | {circulants} | {compiled} | {cycles / iterations / circulants:.3f} "
        f"| {ebn0} | {early_iterations:.2f} | {early_cycles:.0f} |"
    )


def main() -> None:
    """Print a row for each code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames-in-flight", type=int, default=2)
    parser.add_argument("--frames", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    design = all_codes(rng, options.frames_in_flight)
    print("| Code | Circulants | Compiled | Per circulant | Eb/N0 | Iterations | Cycles a frame |")
    print("|---|---|---|---|---|---|---|")
    with scratch_folder() as scratch:
        (scratch / "core.v").write_text(verilog_text(design), encoding="utf-8")
        harness = compile_harness(PortLayout(design), [scratch / "core.v"], scratch)
        for number in range(len(NAMES)):
            print(row(harness, design, number, options.frames, rng), flush=True)


if __name__ == "__main__":
    main()
