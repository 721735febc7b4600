"""What report.json holds. The page is drawn from these fields alone."""

import platform
from collections.abc import Sequence
from importlib import metadata
from typing import Any

import numpy as np

from lowfloor.analysis.estimating.estimate import estimate_floor, set_eigenvalues
from lowfloor.analysis.ordering.search import OrderRanking
from lowfloor.analysis.sampling.floor_sample import FloorSample
from lowfloor.hdl import frame_timing, memory_bits
from lowfloor.model.design import Design
from lowfloor.model.design_export import design_fields
from lowfloor.sim.testbench.toolchain import verilator_version

from ..budget import Budget
from ..order_study import OrderStudy
from .rates import ESTIMATED_ORBITS, compared_designs, curve_fields, floor_samples

FORMAT_VERSION = 1

_PACKAGES = ("lowfloor", "numpy", "numba", "amaranth", "cocotb", "cocotbext-axi")
_DOMINANT_SETS = 6
_SPREAD_BINS = 40


def report_fields(
    design: Design, study: OrderStudy, extras: Sequence[OrderStudy], budget: Budget
) -> dict[str, Any]:
    """The findings on a design whose orders are chosen; measures the curves on the way."""
    samples = floor_samples(study, budget)
    curves = curve_fields(study, samples, budget)
    return {
        "version": FORMAT_VERSION,
        "design": design_fields(design),
        **order_fields(study),
        "floor": _floor(study, samples, curves["estimated"]),
        "iterations": {
            name: each.decoder.iterations for name, each in compared_designs(study).items()
        },
        "curves": curves,
        "estimated_orbits": min(len(study.survey.sets), ESTIMATED_ORBITS),
        "spread": _spread(study.ranking),
        "sets": study.survey.sets.summary(),
        "dominant_sets": _dominant_sets(study),
        "base_matrix": design.code.circulants.tolist(),
        **core_fields(design),
        "timeline": [each._asdict() for each in frame_timing(design).timeline],
        "extra_codes": [order_fields(each) for each in extras],
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in _PACKAGES}
        | {"verilator": verilator_version()},
    }


def order_fields(study: OrderStudy) -> dict[str, Any]:
    """One code, its order, and the evidence for that order."""
    code = study.design.code
    return {
        "code": {
            name: getattr(code, name) for name in ("name", "n", "k", "z", "layers", "columns")
        },
        "order": list(study.choice.order),
        "choice": study.choice.fields(),
        "survey": study.survey.fields(),
        "search": study.ranking.fields(),
    }


def core_fields(design: Design) -> dict[str, Any]:
    """The core's cycles and memory, with throughput and latency at the iteration limit."""
    timing, limit = frame_timing(design), design.decoder.iterations
    return {
        "circulants": len(design.code.circulants),
        "cycles_per_iteration": timing.cycles_per_iteration,
        "cycles_per_frame": timing.frame_period(limit),
        "latency": timing.latency(limit),
        "mbps_per_mhz": design.code.k / timing.frame_period(limit),
        "memory_bits": memory_bits(design),
    }


def _floor(
    study: OrderStudy, samples: dict[str, FloorSample], estimates: dict[str, list[dict[str, Any]]]
) -> dict[str, Any]:
    """One rate for each compared design: sampled, unless one of them never failed in sampling."""
    ebn0 = study.survey.ebn0
    if all(sample.hits for sample in samples.values()):
        method, rates = "sampled", {name: sample.fer for name, sample in samples.items()}
    else:
        method = "estimated"
        rates = {
            name: point["fer"]
            for name in samples
            for point in estimates[name]
            if point["ebn0"] == ebn0
        }
    return {"ebn0": ebn0, "method": method, **rates}


def _spread(ranking: OrderRanking) -> dict[str, list[float]] | None:
    """The histogram of the screened orders' rough rates."""
    scores = ranking.scores[ranking.scores > 0]
    if not len(scores):
        return None
    decades = np.log10(scores)
    # The margin gives the bins a width where all orders are alike.
    span = decades.min() - 0.01, decades.max() + 0.01
    counts, edges = np.histogram(decades, _SPREAD_BINS, span)
    return {"edges": (10**edges).tolist(), "counts": counts.tolist()}


def _dominant_sets(study: OrderStudy) -> list[dict[str, Any]]:
    """The sets that fail most in sampling, or without a sampled failure, in the estimate."""
    sample = study.choice.chosen.sample
    ranked = list(sample.set_fer) or [each.trapping_set for each in study.ranking.estimate.groups]
    dominant = list(dict.fromkeys(ranked))[:_DOMINANT_SETS]
    sets = study.survey.sets.only(dominant)
    groups = estimate_floor(study.design, sets, study.survey.ebn0).groups
    eigenvalues, z = set_eigenvalues(study.design, dominant), study.design.code.z
    return [
        {
            "a": each.a,
            "b": each.b,
            "count": each.count,
            "variables": each.variables,
            "checks": [
                {"layer": check // z, "members": [edge.member for edge in edges]}
                for check, edges in each.checks.items()
            ],
            "sampled_share": sample.set_fer[each] / sample.fer if sample.set_fer else None,
            "estimate": sum(group.fer_alone for group in groups if group.trapping_set == each),
            "eigenvalue": eigenvalues.get(each),
        }
        for each in dominant
    ]
