"""The settings tried so far, each with the best evidence on it."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice

from tqdm import tqdm

from lowfloor.model.workers import Workers

from .journal import Journal
from .judge import Evidence, Judge
from .knobs import Knobs
from .space import Space
from .trial import LimitingSet, Trial


class Ledger:
    """Has the judge measure settings, through the journal, and ranks them by `aim`.

    The aim starts as the goal, and may be set tighter.
    """

    def __init__(
        self, space: Space, judge: Judge, journal: Journal, workers: Workers, bar: tqdm
    ) -> None:
        self.space, self.aim, self.given = space, space.goal, space.given
        self._judge, self._journal, self._workers, self._bar = judge, journal, workers, bar
        self._trials: dict[Knobs, Trial] = {}

    def __len__(self) -> int:
        return len(self._trials)

    def ranked(self, message_bits: int | None = None) -> list[Trial]:
        """The affordable trials, best first: all, or those of one message width."""
        return sorted(
            (
                trial
                for knobs, trial in self._trials.items()
                if message_bits in (None, knobs.message_bits) and self.aim.affords(trial.cost)
            ),
            key=self.aim.rank,
        )

    def untried(self, settings: Iterable[Knobs], most: int | None = None) -> list[Knobs]:
        """The first settings of the space among these that have no trial yet."""
        new = (knobs for knobs in self.space.allowed(settings) if knobs not in self._trials)
        return list(islice(new, most))

    def unsampled(self, settings: Iterable[Knobs]) -> list[Knobs]:
        """The settings of the space among these that have an estimate at most."""
        sampled = {knobs for knobs, trial in self._trials.items() if trial.is_sampled}
        return [knobs for knobs in self.space.allowed(settings) if knobs not in sampled]

    def screen(self, settings: list[Knobs]) -> None:
        """Estimate these settings."""
        self._measure("screen", self._judge.screen, settings)

    def sample(self, settings: list[Knobs]) -> None:
        """Sample these settings."""
        self._measure("sample", self._judge.sample, settings)

    def confirm(self, knobs: Knobs) -> Trial:
        """Measure a setting on fresh frames. Its loss is against the given design on the same."""
        confirm = partial(self._judge.confirm, workers=self._workers)
        self._bar.set_postfix_str("confirming")
        own, given = (self._journal.answer("confirm", confirm, k) for k in (knobs, self.given))
        return self._enter(knobs, own | {"loss_db": own["crossing"] - given["crossing"]})

    def reordered(self, knobs: Knobs) -> Knobs:
        """The setting with the best order for it, unless the order is held."""
        if "order" in self.aim.hold:
            return knobs
        search = partial(self._judge.best_order, workers=self._workers)
        return knobs._replace(order=tuple(self._journal.answer("order", search, knobs)))

    def _measure(
        self, question: str, measure: Callable[[Knobs], Evidence], settings: list[Knobs]
    ) -> None:
        answers = self._journal.answers(question, measure, settings, self._workers)
        for knobs, evidence in zip(settings, answers, strict=True):
            self._enter(knobs, evidence)
            self._bar.update()

    def _enter(self, knobs: Knobs, evidence: Evidence) -> Trial:
        self._trials[knobs] = Trial(
            knobs,
            self.space.cost(knobs),
            evidence["loss_db"],
            evidence["fer"],
            evidence.get("fer_low"),
            evidence.get("fer_high"),
            tuple(LimitingSet(**each) for each in evidence.get("limiting", ())),
            tuple(evidence.get("warnings", ())),
        )
        return self._trials[knobs]
