"""The one description that drives the model, the analysis and the hardware."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .code import Code
from .errors import InputError, suggestion
from .hardware_settings import HardwareSettings
from .settings import AnalysisSettings, DecoderSettings, Order, OrderChoice, order_choice

SECTIONS = {"decoder": DecoderSettings, "analysis": AnalysisSettings, "hardware": HardwareSettings}
SECTION_OF_KEY = {entry.name: name for name, kind in SECTIONS.items() for entry in fields(kind)}


@dataclass(frozen=True)
class Design:
    """A code, its decoder, the point at which to judge it, and the shape of its core.

    `extra_codes` are further codes that the same core serves, each with its own order. Only the
    hardware reads them; everything else works on `code`, or on each of `modes` in turn.
    """

    code: Code
    decoder: DecoderSettings = field(default_factory=DecoderSettings)
    analysis: AnalysisSettings = field(default_factory=AnalysisSettings)
    hardware: HardwareSettings = field(default_factory=HardwareSettings)
    extra_codes: tuple[tuple[Code, OrderChoice], ...] = ()

    def __post_init__(self) -> None:
        extras = tuple((code, order_choice(order)) for code, order in self.extra_codes)
        object.__setattr__(self, "extra_codes", extras)
        for code, order in [(self.code, self.decoder.order), *extras]:
            if isinstance(order, tuple):
                _check_permutation(order, code)

    @property
    def order(self) -> Order:
        """The layers in running order. `auto` is the natural order until a search replaces it."""
        order = self.decoder.order
        return order if isinstance(order, tuple) else tuple(range(self.code.layers))

    @property
    def modes(self) -> tuple[Design, ...]:
        """One single-code design for each code of the core, `code` first."""
        return tuple(
            Design(code, replace(self.decoder, order=order), self.analysis, self.hardware)
            for code, order in [(self.code, self.decoder.order), *self.extra_codes]
        )

    def decoder_keys(self) -> dict[str, Any]:
        """The `[decoder]` keys as plain values, with the order and every default filled in."""
        decoder = self.decoder
        return vars(decoder) | {
            "order": list(self.order),
            "app_limit": decoder.app_max,
            "offset": decoder.offset_units if decoder.is_fixed else decoder.offset_llr,
        }

    def changed(self, **keys: Any) -> Design:
        """A copy with some keys of any section replaced: `design.changed(order=[1, 0])`."""
        changes: dict[str, dict[str, Any]] = {}
        for name, value in keys.items():
            if name not in SECTION_OF_KEY:
                raise InputError(f"unknown key {name!r}{suggestion(name, SECTION_OF_KEY)}")
            changes.setdefault(SECTION_OF_KEY[name], {})[name] = value
        return replace(
            self, **{name: replace(getattr(self, name), **changes[name]) for name in changes}
        )


def _check_permutation(order: Order, code: Code) -> None:
    counts = Counter(order)
    faults = [f"there is no layer {layer}" for layer in counts if not 0 <= layer < code.layers]
    faults += [f"layer {layer} is repeated" for layer, count in counts.items() if count > 1]
    faults += [f"layer {layer} is missing" for layer in range(code.layers) if layer not in counts]
    if faults:
        raise InputError(
            f"order is not a permutation of the layers 0 to {code.layers - 1}: {faults[0]}"
        )
