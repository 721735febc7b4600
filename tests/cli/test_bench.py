"""What `bench` reports. How fast anything is depends on the machine, and is not tested."""

import sys

import pytest

from lowfloor.model import benchmark
from lowfloor.model.workers import Workers


def test_every_ratio_is_reported_with_its_rates(lowfloor, monkeypatch):
    pytest.importorskip("ldpc")
    monkeypatch.setattr(benchmark, "LOCAL", Workers(2))
    result = lowfloor("bench", "--seconds", 0.01, "--json").json
    ratios, rates = result["ratios"], result["rates"]
    promised = {"ldpc_serial", "vector_limit", "end_to_end", "ldpc_spa", "two_workers"}
    assert set(ratios) == promised | {"nr_edge_time"}
    assert all(rate > 0 for rate in rates.values())
    assert ratios["ldpc_serial"] == rates["min_sum"] / rates["ldpc_min_sum"]
    assert result["left_out"] == {}


def test_it_says_what_it_leaves_out(lowfloor, monkeypatch):
    monkeypatch.setitem(sys.modules, "ldpc", None)
    monkeypatch.setattr(benchmark, "LOCAL", Workers(1))
    outcome = lowfloor("bench", "--seconds", 0.01)
    names = [line.split()[0] for line in outcome.out.splitlines()]
    assert (outcome.status, names[1:]) == (0, ["vector_limit", "end_to_end", "nr_edge_time"])
    assert "ldpc_serial is left out: the ldpc package is not installed" in outcome.err
    assert "two_workers is left out: only one core" in outcome.err
