"""How far `tune` lowers the floor of the default decoder in natural order.

It may use no more memory, and lose at most 0.05 dB at a frame error rate of 1e-3. The target is
out of reach on purpose, so that the winner is the lowest floor found.
"""

import click

from lowfloor.analysis import Goal, Trial, tune
from lowfloor.hdl import core_cost
from lowfloor.model import Workers, load_design

POINTS = {
    "irregular-640": 6.0,
    "wifi-648-r56": 6.0,
    "wimax-576-r34b": 6.0,
    "wifi-648-r12": 4.5,
}
UNREACHABLE = 1e-30


def rate_text(trial: Trial) -> str:
    """A sampled rate and its interval, starred if the sampling gave a warning."""
    star = "*" if trial.warnings else ""
    return f"{trial.fer:.1e} ({trial.fer_low:.1e} to {trial.fer_high:.1e}){star}"


def row(name: str, effort: float, workers: Workers) -> str:
    """Tune one code, with no more cycles for a frame than the default either."""
    design = load_design(name, ebn0=POINTS[name], order="natural")
    cost = core_cost(design)
    goal = Goal(UNREACHABLE, limits={"memory_bits": cost.memory_bits, "cycles": cost.cycles})
    tuning = tune(design, goal, core_cost, effort=effort, workers=workers)
    winner, given, knobs = tuning.winner, tuning.given, tuning.winner.knobs
    cells = [
        f"`{name}`, {tuning.ebn0:g} dB",
        rate_text(given),
        rate_text(winner),
        f"{given.fer / winner.fer:.2g}" if winner.fer else "",
        f"{winner.loss_db:+.3f}",
        f"{winner.cost.memory_bits / cost.memory_bits:.0%}",
        f"{knobs.channel_bits}/{knobs.message_bits}/{knobs.app_bits} bits, "
        f"{knobs.write_back} {knobs.app_limit}, step {knobs.llr_step:g}, scale {knobs.scale:g}, "
        f"offset {knobs.offset}, {knobs.iterations} iterations, "
        f"order {','.join(map(str, knobs.order))}",
    ]
    return f"| {' | '.join(cells)} |"


@click.command(help=__doc__)
@click.argument("codes", type=click.Choice(list(POINTS)), nargs=-1)
@click.option("--effort", default=0.5)
@click.option("--workers", type=int)
def main(codes: tuple[str, ...], effort: float, workers: int | None) -> None:
    print("| Code | Default | Tuned | Gain | Loss (dB) | Memory | Setting |")
    print("|---" * 7 + "|")
    for name in codes or POINTS:
        print(row(name, effort, Workers(workers)), flush=True)


if __name__ == "__main__":
    main()
