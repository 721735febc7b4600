"""A design written out in full, so that it means the same in any folder and later version."""

import re
from typing import Any

import numpy as np
import tomli_w

from .catalog import code_names, named_code
from .code import Code
from .code_settings import bit_ranges, first_layers
from .design import SECTIONS, Design
from .errors import InputError
from .formats.alist import alist_text
from .formats.design_tables import EXTRA_CODE, FORMAT, Table
from .formats.qc import qc_text
from .settings import unused_keys

# Beyond this many blocks for each circulant, a table is mostly -1 and lists are shorter.
_SPARSE_TABLE = 32
_LISTED_ORDER = re.compile(r"^order = \[([\d\s,]+),\s*\]", re.MULTILINE)


def design_fields(design: Design) -> dict[str, Any]:
    """The design file's tables as plain values, with the order and every default filled in."""
    tables = {name: vars(getattr(design, name)) for name in SECTIONS}
    tables["decoder"] = design.decoder_keys()
    unused = unused_keys(design.decoder.arithmetic)
    document: dict[str, Any] = {"format": FORMAT, "code": code_fields(design.code)}
    for name, table in tables.items():
        document[name] = {k: v for k, v in table.items() if v is not None and k not in unused}
    if extras := design.modes[1:]:
        document[EXTRA_CODE] = [
            code_fields(mode.code) | {"order": list(mode.order)} for mode in extras
        ]
    return document


def design_text(design: Design) -> str:
    """A design file that needs no other file, and gives this design's Verilog byte for byte."""
    return toml_text(design_fields(design))


def toml_text(document: Table) -> str:
    """Tables as TOML, with each order on one line."""
    text = tomli_w.dumps(document, multiline_strings=True)
    return _LISTED_ORDER.sub(lambda match: f"order = [{' '.join(match[1].split())}]", text)


def code_fields(code: Code) -> Table:
    """The `[code]` keys that give this code: by name if it is a standard one, else in full."""
    standard = _standard_form(code)
    if standard is None:
        sparse = code.layers * code.columns > _SPARSE_TABLE * len(code.circulants)
        matrix = alist_text(code) if sparse else qc_text(code)
        table: Table = {"label": code.name, "z": code.z, "matrix": matrix}
    else:
        table = {"name": code.name}
        if code.layers != named_code(code.name).layers:
            table["layers"] = code.layers
    for name in ("punctured", "shortened"):
        if not np.array_equal(getattr(code, name), getattr(standard, name, [])):
            table[name] = bit_ranges(getattr(code, name))
    return table


def _standard_form(code: Code) -> Code | None:
    """The first layers of the standard code of this name, if they are this matrix."""
    if code.name not in code_names():
        return None
    try:
        standard = first_layers(named_code(code.name), code.layers)
    except InputError:
        return None
    same = standard.z == code.z and np.array_equal(standard.circulants, code.circulants)
    return standard if same else None
