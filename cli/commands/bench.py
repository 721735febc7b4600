"""`lowfloor bench`."""

from dataclasses import asdict

import click

from lowfloor.model.benchmark import DEFAULT_SECONDS, RATIOS, benchmark

from ..options import (
    json_option,
    seed_option,
)
from ..output import print_fields, print_json
from ..remarks import note

_MEANINGS = {
    "ldpc_serial": "fixed min-sum over the ldpc package's serial min-sum (edges/s)",
    "vector_limit": "fixed min-sum over what the vector units could do (edges/s)",
    "end_to_end": "simulate over decoding alone (frames/s)",
    "ldpc_spa": "float sum-product over the ldpc package's product-sum (edges/s)",
    "two_workers": "two workers over two separate runs (frames/s)",
    "nr_edge_time": "wifi-1944-r12 over nr-bg1-z384 (edges/s); lower is better",
}


@click.command()
@click.option(
    "--seconds",
    type=click.FloatRange(0.01, 3600),
    default=DEFAULT_SECONDS,
    show_default=True,
    help="Rough time to measure for. Short runs understate end_to_end and two_workers.",
)
@seed_option
@json_option
def command(seconds: float, seed: int, as_json: bool) -> None:
    """Measure the speed of the kernels beside a peer and the CPU's limit, on an idle machine."""
    result = benchmark(seconds, seed)
    for name, reason in result.left_out.items():
        note(f"{name} is left out: {reason}")
    if as_json:
        print_json(asdict(result))
        return
    lines = {"vector bits": f"{result.vector_bits:6}"}
    for name, ratio in result.ratios.items():
        upper, lower = (result.rates[rate] for rate in RATIOS[name])
        lines[name] = f"{ratio:6.2f} = {upper:.2e} / {lower:.2e}  {_MEANINGS[name]}"
    print_fields(lines)
