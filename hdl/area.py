"""What a core costs, without synthesis."""

import json
from functools import cache
from importlib.resources import files

from lowfloor.model.cost import Cost
from lowfloor.model.design import Design

from .buildable import check_buildable
from .dimensions import Dimensions, index_bits, memory_bits
from .timing import cycles_per_iteration

WEIGHTS_FILE = "tables/lut-weights.json"


def core_cost(design: Design) -> Cost:
    """The memory, logic and worst-case time of the design's core. InputError if there is none."""
    check_buildable(design)
    cycles = cycles_per_iteration(design) * design.decoder.iterations
    return Cost(memory_bits(design), estimate_luts(design), cycles)


def estimate_luts(design: Design) -> int:
    """The LUT4 of logic and carry chains on an ECP5, by the model that docs/tuning.md describes."""
    return round(sum(_weights()[name] * amount for name, amount in logic_terms(design).items()))


def logic_terms(design: Design) -> dict[str, int]:
    """How much the core has of each kind of logic. The model gives each a weight in LUTs."""
    size = Dimensions(design)
    decoder, lanes, is_wired = size.decoder, size.lanes, not size.is_serial
    edges_at_once = lanes * (size.degree if is_wired else 1)
    app_bits = edges_at_once * decoder.app_bits
    return {
        "controllers": size.slots,
        "schedule_bits": size.is_serial * size.steps * index_bits(size.words * lanes),
        "input_bits": size.ports.largest_z * decoder.channel_bits,
        "edges": edges_at_once,
        "app_bits": app_bits,
        "message_bits": edges_at_once * decoder.message_bits,
        "clipped_bits": app_bits * size.can_clip,
        "box_plus_bits": app_bits * (decoder.rule == "spa"),
        "shifter_bits": size.is_serial * app_bits * (lanes - 1).bit_length(),
        "wired_bits": is_wired * size.messages * lanes * decoder.app_bits,
    }


@cache
def _weights() -> dict[str, float]:
    return json.loads((files(__package__) / WEIGHTS_FILE).read_text())["weights"]
