"""The layer order's gain, by plain Monte Carlo on the Verilog itself.

Two cores for irregular-640 that differ only in their schedule ROM get the same noisy codewords.
Errors are counted on what the Verilog sends out, and every frame is also compared with the model.
"""

import argparse
from collections import Counter
from functools import partial

import numpy as np

from lowfloor.hdl import PortLayout, verilog_text
from lowfloor.model import Design, load_design
from lowfloor.model.channel import quantize, random_codewords, transmit
from lowfloor.model.intervals import rate_interval
from lowfloor.model.progress import progress_bar
from lowfloor.model.workers import Workers
from lowfloor.sim.harness import Harness, compile_harness
from lowfloor.sim.packets import input_packets, model_answers
from lowfloor.sim.planner import Planner
from lowfloor.sim.tools import scratch_folder

EBN0 = 6.0
BATCH = 2000
PAPER_ORDERS = ["1,2,0,6,3,4,5", "3,5,4,6,2,0,1"]


def run_batch(design: Design, harness: Harness, patience: int, index: int) -> Counter[str]:
    """The counts of one batch, whose frames depend on its index alone."""
    code, layout, rng = design.code, PortLayout(design), np.random.default_rng(index)
    codewords = random_codewords(code, BATCH, rng)
    packets = input_packets(layout, quantize(design.decoder, transmit(code, codewords, EBN0, rng)))
    answers, _ = harness.stream(packets, patience)
    beats = np.frombuffer(b"".join(answer.data for answer in answers), np.uint8)
    bits = layout.unpack_output(beats.reshape(BATCH, -1, layout.output_bytes))
    expected = model_answers(layout, packets)
    return Counter(
        frames=BATCH,
        errors=int((bits != codewords).any(axis=1).sum()),
        mismatches=sum(got != right for got, right in zip(answers, expected, strict=True)),
    )


def measure(design: Design, frames: int, workers: Workers) -> Counter[str]:
    """The counts over at least that many frames."""
    totals: Counter[str] = Counter()
    with scratch_folder() as scratch, progress_bar("Verilog", frames, "frames") as bar:
        (scratch / "core.v").write_text(verilog_text(design), encoding="utf-8")
        harness = compile_harness(PortLayout(design), [scratch / "core.v"], scratch)
        work = partial(run_batch, design, harness, Planner(design, 0).vectors([]).patience)
        for counts in workers.map(work, range(-(-frames // BATCH))):
            totals.update(counts)
            bar.update(BATCH)
    return totals


def main() -> None:
    """Print a row for each order."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="*", default=PAPER_ORDERS)
    parser.add_argument("--frames", type=int, default=200_000)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    print("| Order | Frames | Frame errors | Rate (95% interval) | Mismatches |")
    print("|---|---|---|---|---|")
    for order in options.orders:
        design = load_design("irregular-640", order=order)
        counts = measure(design, options.frames, Workers(options.workers))
        errors, frames = counts["errors"], counts["frames"]
        low, high = rate_interval(errors, frames)
        print(
            f"| {order} | {frames:,} | {errors} | {errors / frames:.1e} ({low:.1e} to {high:.1e}) "
            f"| {counts['mismatches']} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
