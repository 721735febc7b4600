"""From a design to its layer order: survey, search, and confirm by sampling."""

from dataclasses import dataclass

from lowfloor.analysis.ordering.choice import Choice, choose_order
from lowfloor.analysis.ordering.given_order import rate_given_order
from lowfloor.analysis.ordering.search import DEFAULT_SECONDS, OrderRanking, search_orders
from lowfloor.analysis.surveying.survey import Survey, survey
from lowfloor.model.design import Design

from .budget import Budget
from .order_cycles import order_cycles


@dataclass(frozen=True)
class OrderStudy:
    """The evidence on the orders of one code."""

    survey: Survey
    ranking: OrderRanking
    choice: Choice

    @property
    def design(self) -> Design:
        """The design with the chosen order and the analysis keys filled in."""
        return self.survey.design.changed(order=self.choice.order)


def study_order(design: Design, max_cycles: int | None, budget: Budget) -> OrderStudy:
    """Choose the order of `design.code`. One that the design fixes is kept, and only rated."""
    cycles = order_cycles(design, max_cycles)
    effort, seed, workers = budget.effort, budget.seed, budget.workers
    surveyed = survey(design, effort=effort, seed=seed, workers=workers)
    ranking = search_orders(
        surveyed.design,
        surveyed.sets,
        surveyed.ebn0,
        cycles=cycles,
        max_cycles=max_cycles,
        seconds=budget.seconds or effort * DEFAULT_SECONDS,
        seed=seed,
        workers=workers,
    )
    if design.decoder.order == "auto":
        choice = choose_order(
            design,
            surveyed,
            ranking,
            cycles=cycles,
            max_cycles=max_cycles,
            effort=effort,
            seed=seed,
            workers=workers,
        )
    else:
        choice = rate_given_order(
            design, surveyed, ranking, cycles=cycles, effort=effort, seed=seed, workers=workers
        )
    return OrderStudy(surveyed, ranking, choice)
