"""Running independent tasks on several cores, with results in task order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Workers:
    """Where tasks run: on `count` local threads, by default one for each core."""

    count: int | None = None

    def map(
        self, work: Callable[[Task], Outcome], tasks: Iterable[Task]
    ) -> Generator[Outcome, None, None]:
        """Yield `work(task)` in task order, reading `tasks`, which may be endless, a little ahead.

        `work` must be picklable, depend on its task alone, and spend its time outside the GIL.
        """
        count = self.count or os.cpu_count() or 1
        pending: deque[Future[Outcome]] = deque()
        pool = ThreadPoolExecutor(count)
        try:
            for task in tasks:
                pending.append(pool.submit(work, task))
                if len(pending) > 2 * count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


LOCAL = Workers()
