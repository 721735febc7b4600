"""Matplotlib figures as SVG to stand inside a page."""

import io
import re

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])


def new_axes(width: float, height: float) -> Axes:
    """The axes of a new figure of that size in inches."""
    axes = Figure(figsize=(width, height), layout="constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def svg_text(axes: Axes) -> str:
    """The figure as an `<svg>` element that scales with the page."""
    figure, text = axes.get_figure(root=True), io.StringIO()
    assert figure
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "lowfloor"}):
        figure.savefig(text, format="svg", metadata=_NO_METADATA)
    element = text.getvalue()[text.getvalue().index("<svg") :]
    # HTML needs no namespaces, and the numbered group ids would clash between figures.
    return re.sub(r' xmlns(:xlink)?="[^"]*"|(?<=<g) id="[^"]*"', "", element)
