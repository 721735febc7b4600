"""The cycle cost of a layer order, which the analysis takes as a function."""

from collections.abc import Callable
from functools import partial

from lowfloor.analysis.ordering.cycle_limit import CycleLimit
from lowfloor.hdl.buildable import check_buildable
from lowfloor.hdl.timing import cycles_per_iteration
from lowfloor.model.design import Design
from lowfloor.model.errors import InputError
from lowfloor.model.settings import Order


def order_cycles(design: Design, max_cycles: int | None) -> Callable[[Order], int] | None:
    """An order's cycles per iteration, or None for a design that has no core and needs none."""
    try:
        check_buildable(design)
    except InputError as error:
        if max_cycles is None:
            return None
        raise InputError(f"--max-cycles needs a design that can be built: {error}") from error
    return partial(_cycles, design)


def check_cycle_limit(design: Design, max_cycles: int | None) -> None:
    """Refuse a limit that the design's order, or with `auto` every order, exceeds."""
    limit = CycleLimit(order_cycles(design, max_cycles), max_cycles)
    if design.decoder.order == "auto":
        limit.first_allowed(design.order)
    elif not limit.allows(design.order):
        raise InputError(
            f"the given order takes {limit.cost(design.order)} cycles for an iteration, "
            f"more than the limit of {max_cycles}"
        )


def _cycles(design: Design, order: Order) -> int:
    return cycles_per_iteration(design.changed(order=order))
