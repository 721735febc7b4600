"""The standard codes, by name."""

from importlib.resources import files

import numpy as np

from .code import Code


def named_code(name: str) -> Code:
    """The standard code of that name."""
    table, z = name, None
    if name.startswith("wimax-"):
        _, n, rate = name.split("-")
        table, z = f"wimax-2304-{rate}", int(n) // 24
    head, *rows = (files(__package__) / "tables" / f"{table}.qc").read_text().splitlines()
    columns, layers, full_z = map(int, head.split())
    z = z or full_z
    circulants = [
        (layer, column, int(shift) % z if name.endswith("r23a") else int(shift) * z // full_z)
        for layer, row in enumerate(rows)
        for column, cell in enumerate(row.split())
        for shift in cell.split("+")
        if shift != "-1"
    ]
    return Code(name, z, layers, columns, np.array(circulants))
