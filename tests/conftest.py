import json
from dataclasses import dataclass
from types import SimpleNamespace

import pytest
from hypothesis import settings

from lowfloor.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOWFLOOR_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("LOWFLOOR_CACHE", str(tmp_path))
    return tmp_path


@pytest.fixture(scope="module")
def stopped_clock():
    """An order search does its planned work however busy the machine is."""
    clock = SimpleNamespace(now=0.0)
    stand_in = SimpleNamespace(time=lambda: clock.now)
    with pytest.MonkeyPatch.context() as patch:
        for module in ("moves", "steps", "search"):
            patch.setattr(f"lowfloor.analysis.ordering.{module}.time", stand_in)
        yield clock


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def refusal(self):
        """The one line with which bad input was refused."""
        assert (self.status, self.out) == (2, "")
        [line] = self.err.splitlines()
        return line


@pytest.fixture
def lowfloor(capfd):
    """Runs a command line in this process."""

    def run(*arguments):
        capfd.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capfd.readouterr())

    return run
