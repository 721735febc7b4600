"""Filling in the text templates of this package."""

from typing import Any

import jinja2

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("lowfloor.sim"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def render(template: str, **values: Any) -> str:
    """The text of `templates/<template>.j2`."""
    return _TEMPLATES.get_template(f"{template}.j2").render(**values)
