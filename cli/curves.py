"""Error-rate curves, for the plot of `simulate` and for the report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lowfloor.model.point import Point
from lowfloor.model.storage import atomic_file

_POINT_STYLE: dict[str, Any] = {"marker": "o", "markersize": 4, "capsize": 2}


def draw_rates(
    axes: Axes, points: Sequence[Mapping[str, Any]], against: str = "ebn0", **style: Any
) -> None:
    """Frame error rates with their 95% intervals. A triangle is the bound where no frame failed."""
    points = sorted(points, key=lambda point: point[against])
    seen = [point for point in points if point["fer"]]
    fer, low, high = (np.array([p[name] for p in seen]) for name in ("fer", "fer_low", "fer_high"))
    bars = axes.errorbar(
        [point[against] for point in seen],
        fer,
        [fer - low, high - fer],
        **_POINT_STYLE | style,
    )
    clean = [point for point in points if not point["fer"]]
    axes.plot(
        [point[against] for point in clean],
        [point["fer_high"] for point in clean],
        "v",
        color=bars.lines[0].get_color(),
        fillstyle="none",
    )


def label_error_axes(axes: Axes) -> None:
    """A logarithmic rate against Eb/N0."""
    axes.set(yscale="log", xlabel="Eb/N0 (dB)", ylabel="Frame error rate")
    axes.grid(which="major", alpha=0.4)
    axes.grid(which="minor", alpha=0.12)


def save_curve(path: Path, points: Sequence[Point], title: str) -> None:
    """Plot frame and bit error rates, in the format that the file's extension names."""
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    draw_rates(axes, [point.fields() for point in points], label="frames, with 95% interval")
    bits = sorted((point.ebn0, point.ber) for point in points if point.bit_errors)
    if bits:
        axes.plot(*zip(*bits, strict=True), "s--", markersize=3, label="bits")
    label_error_axes(axes)
    axes.set_ylabel("Simulated error rate")
    axes.set_title(title, parse_math=False)
    axes.legend()
    with atomic_file(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)
