"""The `[hardware]` keys of a design."""

from dataclasses import dataclass

from .keys import check_keys, key


@dataclass(frozen=True, kw_only=True)
class HardwareSettings:
    """The shape of the core. No key here changes a decoded bit."""

    top: str = key("ldpc_decoder", "Name of the Verilog module.")

    def __post_init__(self) -> None:
        check_keys(self)
