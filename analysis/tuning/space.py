"""The settings that a goal leaves open."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from lowfloor.model.cost import Cost
from lowfloor.model.design import Design
from lowfloor.model.errors import InputError

from ..estimating.density_evolution import check_estimable
from .knobs import MESSAGE_WIDTHS, Knobs, first_guesses, with_fewer_iterations
from .trial import Goal


@dataclass(frozen=True)
class Space:
    """The settings of `design` that keep the held keys, can be built, and are within the limits."""

    design: Design
    goal: Goal
    cost_of_design: Callable[[Design], Cost]

    def __post_init__(self) -> None:
        decoder = self.design.decoder
        if not decoder.is_fixed or decoder.schedule != "layered":
            raise InputError("tune chooses among fixed-point layered decoders; start from one")
        if self.design.extra_codes:
            raise InputError("tune serves one code; give it the one with the highest floor")
        check_estimable(self.design)
        self.cost_of_design(self.design)
        if not any(self.starts(self.given, width) for width in self.message_widths):
            raise InputError("no decoder with the held keys is within the limits on cost")

    @cached_property
    def given(self) -> Knobs:
        """The design's own setting, which need not be within the limits."""
        return Knobs.of(self.design)

    @property
    def message_widths(self) -> list[int]:
        """The widths to explore, ascending."""
        others = () if "message_bits" in self.goal.hold else MESSAGE_WIDTHS
        return sorted({self.given.message_bits, *others})

    def cost(self, knobs: Knobs) -> Cost:
        """The cost of a setting. It raises InputError if the setting cannot be built."""
        return self.cost_of_design(knobs.applied_to(self.design))

    def allowed(self, settings: Iterable[Knobs]) -> Iterator[Knobs]:
        """Those settings that lie in the space once their held keys are put back, each once."""
        return filter(self._is_affordable, dict.fromkeys(map(self._with_held_keys, settings)))

    def starts(self, model: Knobs, width: int) -> list[Knobs]:
        """The first guesses at a message width, with fewer iterations where a limit asks for it."""
        fitting = (
            self.allowed(with_fewer_iterations(each)) for each in first_guesses(model, width)
        )
        return [knobs for options in fitting if (knobs := next(options, None))]

    def _with_held_keys(self, knobs: Knobs) -> Knobs:
        held = {name: getattr(self.given, name) for name in self.goal.hold}
        knobs = knobs._replace(**held)
        if knobs.app_bits < max(knobs.channel_bits, knobs.message_bits):
            knobs = knobs.with_widths(knobs.channel_bits, knobs.message_bits, 0)._replace(**held)
        return knobs

    def _is_affordable(self, knobs: Knobs) -> bool:
        try:
            return self.goal.affords(self.cost(knobs))
        except InputError:
            return False
