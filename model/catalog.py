"""The standard codes, by name. tables/README.md says where the tables come from."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial
from importlib.resources import files
from itertools import product

import numpy as np

from .code import Code
from .errors import InputError, suggestion
from .formats.matrix import read_matrix

_TABLES = files("lowfloor.model") / "tables"

FAMILIES = {
    "wifi-": "IEEE 802.11n (Wi-Fi)",
    "wimax-": "IEEE 802.16e (WiMAX); r56 and r56-alt differ in one disputed entry",
    "wigig-": "IEEE 802.11ad (WiGig)",
    "nr-": "5G NR",
    "ccsds-": "CCSDS telecommand and C2",
    "tanner-": "Tanner's (155, 64) code",
    "irregular-": "The code C1 of Farsiabi and Banihashemi",
}

_WIMAX_RATES = ("r12", "r23a", "r23b", "r34a", "r34b", "r56", "r56-alt")
_WIMAX_SIZES = range(24, 97, 4)

# 3GPP TS 38.212, Table 5.3.2-1: each size is one of these times a power of two.
_NR_SET_BASES = (2, 3, 5, 7, 9, 11, 13, 15)
NR_SET_OF_SIZE = dict(
    sorted(
        (base << power, index)
        for index, base in enumerate(_NR_SET_BASES)
        for power in range(8)
        if base << power <= 384
    )
)
NR_PUNCTURED_COLUMNS = 2
NR_CORE_LAYERS = 4


def code_names() -> list[str]:
    """The name of every standard code, family by family."""
    return list(_makers())


def is_code_name(name: str) -> bool:
    """Whether `named_code` knows the name."""
    return _plain(name) in _makers()


@lru_cache(maxsize=32)
def named_code(name: str) -> Code:
    """The standard code of that name, in any letter case."""
    plain = _plain(name)
    if plain not in _makers():
        hint = suggestion(plain, _makers()) or "; `lowfloor code` lists the names"
        raise InputError(f"unknown code {name!r}{hint}")
    return replace(_makers()[plain](), name=plain)


def _plain(name: str) -> str:
    return name.strip().lower().replace("_", "-")


@cache
def _makers() -> dict[str, Callable[[], Code]]:
    tables = [path.name.removesuffix(".qc") for path in _TABLES.iterdir() if ".qc" in path.name]
    makers = {name: partial(_table, name) for name in sorted(tables, key=_natural_order)}
    makers = {name: maker for name, maker in makers.items() if not name.startswith("wimax")}
    for z, rate in product(_WIMAX_SIZES, _WIMAX_RATES):
        makers[f"wimax-{24 * z}-{rate}"] = partial(_wimax, rate, z)
    for graph, z in product((1, 2), NR_SET_OF_SIZE):
        makers[f"nr-bg{graph}-z{z}"] = partial(_nr, graph, z)
    return {name: makers[name] for family in FAMILIES for name in makers if name.startswith(family)}


def _natural_order(name: str) -> list[str]:
    return [part.zfill(8) for part in re.split(r"(\d+)", name)]


def _table(name: str) -> Code:
    return read_matrix(name, (_TABLES / f"{name}.qc").read_bytes())


def _wimax(rate: str, z: int) -> Code:
    """IEEE 802.16e-2005, 8.4.9.2.5.1: shifts for Z = 96 are scaled, or for rate 2/3A wrapped."""
    full = _table(f"wimax-2304-{rate}")
    layer, column, shift = full.circulants.T
    shift = shift % z if rate == "r23a" else shift * z // full.z
    return replace(full, z=z, circulants=np.column_stack([layer, column, shift]))


def _nr(graph: int, z: int) -> Code:
    """3GPP TS 38.212, 5.3.2."""
    lines = (_TABLES / f"nr-bg{graph}.csv").read_text().splitlines()
    layer, column, *shifts = np.loadtxt(lines, dtype=int, delimiter=",", skiprows=1).T
    circulants = np.column_stack([layer, column, shifts[NR_SET_OF_SIZE[z]] % z])
    punctured = np.arange(NR_PUNCTURED_COLUMNS * z)
    return Code("", z, layer.max() + 1, column.max() + 1, circulants, punctured)
