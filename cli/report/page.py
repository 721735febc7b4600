"""Self-contained HTML pages, drawn from the fields of a build or a comparison."""

import math
from typing import Any

import jinja2
from markupsafe import Markup

from ..comparison import FLOOR_ROW, comparison_rows
from ..output import order_text
from . import charts, drawings

Fields = dict[str, Any]


def report_page(report: Fields) -> str:
    """The page of a build."""
    return _environment().get_template("report.html.j2").render(report)


def comparison_page(comparison: Fields) -> str:
    """The page of a comparison."""
    page = _environment().get_template("comparison.html.j2")
    return page.render(comparison, rows=comparison_rows(comparison), floor_row=FLOOR_ROW)


def rate_markup(rate: float | None) -> Markup:
    """A rate with two digits and a raised exponent."""
    if not rate:
        return Markup("&ndash;" if rate is None else "0")
    digits, exponent = f"{rate:.1e}".split("e")
    return Markup(f"{digits}&times;10<sup>{int(exponent)}</sup>".replace("-", "&minus;"))


def ratio_text(ratio: float | None) -> str:
    """A gain with three digits. An open end of an interval is stored as None."""
    if ratio is None or math.isinf(ratio):
        return "infinity"
    return f"{ratio:.3g}" if ratio < 999 else f"{ratio:,.0f}"


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lowfloor.cli"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "rate": rate_markup,
        "ratio": ratio_text,
        "order": order_text,
        "grouped": "{:,}".format,
        "percent": "{:.0%}".format,
        "sentence": lambda text: text[0].upper() + text[1:].rstrip(".") + ".",
    }
    environment.globals |= {"charts": charts, "drawings": drawings}
    return environment
