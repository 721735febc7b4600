import math
from types import SimpleNamespace

import numpy as np
import pytest

from lowfloor.analysis.sampling.floor_sample import Gain, JointSample, weighted_interval


def test_equal_weights_give_the_exact_poisson_interval():
    assert weighted_interval(10, 10, 1) == pytest.approx((4.795, 18.39), rel=1e-3)
    assert weighted_interval(0, 0, 2) == pytest.approx((0, -2 * math.log(0.025)))


def test_the_interval_covers_a_sum_of_skewed_weights():
    rng = np.random.default_rng(0)
    truth, covered = 200 * math.exp(1.2**2 / 2), 0
    for _ in range(1000):
        weights = rng.lognormal(0, 1.2, rng.poisson(200))
        low, high = weighted_interval(weights.sum(), weights @ weights, weights.max())
        covered += low <= truth <= high
    assert 940 <= covered <= 990


def joint(rates, covariance):
    return JointSample(tuple(SimpleNamespace(fer=rate) for rate in rates), np.array(covariance))


def test_shared_failures_narrow_a_gain():
    apart = joint([1, 2], [[0.01, 0], [0, 0.04]]).gain(0, over=1)
    together = joint([1, 2], [[0.01, 0.019], [0.019, 0.04]]).gain(0, over=1)
    assert apart.ratio == together.ratio == 2
    assert apart.high == pytest.approx(2 * math.exp(1.96 * 0.02**0.5), rel=1e-4)
    assert together.high == pytest.approx(2 * math.exp(1.96 * 0.001**0.5), rel=1e-4)


def test_a_gain_without_hits_says_nothing():
    gain = joint([0, 2], [[0, 0], [0, 0.04]]).gain(0, over=1)
    assert gain == Gain(1, 0, math.inf)
    assert gain.fields()["high"] is None
