"""How much work a build or a comparison may do."""

from collections.abc import Mapping
from dataclasses import dataclass

from lowfloor.analysis import FloorSample, SetList, sample_together
from lowfloor.model.design import Design
from lowfloor.model.workers import Workers


@dataclass(frozen=True)
class Budget:
    """A factor on all work, the order search's own time, the seed, and where the work runs."""

    effort: float
    seconds: float | None
    seed: int
    workers: Workers

    def sample(
        self, designs: Mapping[str, Design], sets: SetList, ebn0: float, share: float
    ) -> dict[str, FloorSample]:
        """Sample designs of one code on the same frames, for that share of the effort."""
        # No hardware key changes a decoded bit, so designs that differ only there count as one.
        decoders = {
            name: Design(each.code, each.decoder).changed(order=each.order)
            for name, each in designs.items()
        }
        distinct = list(dict.fromkeys(decoders.values()))
        joint = sample_together(
            distinct, sets, ebn0, effort=share * self.effort, seed=self.seed, workers=self.workers
        )
        return {name: joint.samples[distinct.index(each)] for name, each in decoders.items()}
