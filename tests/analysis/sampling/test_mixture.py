from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from lowfloor.analysis import TrappingSet
from lowfloor.analysis.sampling.biased_frames import FAMILY, frame_channel
from lowfloor.analysis.sampling.mixture import Mixture, scatter_rates
from lowfloor.analysis.sampling.set_table import SetTable
from lowfloor.model import Design, decode
from lowfloor.model.channel import noise_deviation
from support import random_code

EBN0 = 1.0


def random_mixture(seed, **changes):
    rng = np.random.default_rng(seed)
    code = replace(random_code(rng, z=seed % 5 + 1, sums=True), punctured=[0])
    sets = [TrappingSet.of(code, rng.choice(code.n, a, replace=False)) for a in (1, 2, 3)]
    table = SetTable(code, tuple(sets))
    shares = rng.dirichlet(np.full(len(sets) + len(scatter_rates(code)), 4.0))
    sizes = rng.uniform(-0.5, 2.5, len(table.variables))
    return replace(Mixture(table, EBN0, sizes, shares), **changes), rng


def plain_weights(mixture, noise):
    code, table = mixture.table.code, mixture.table
    density = 0
    for index, each in enumerate(table.sets):
        mean = np.zeros(code.n)
        mean[list(each.variables)] = mixture.sizes[table.set_of == index]
        for turn in range(code.z):
            turned = np.roll(mean.reshape(-1, code.z), turn, axis=1).ravel()
            density += mixture.shares[index] / code.z * norm.pdf(noise - turned).prod(axis=1)
    moved = norm.pdf(noise - 1 / noise_deviation(code, EBN0))
    for share, rate in zip(mixture.shares[len(table) :], scatter_rates(code), strict=True):
        rates = rate * np.isin(np.arange(code.n), code.sent)
        density += share * ((1 - rates) * norm.pdf(noise) + rates * moved).prod(axis=1)
    return norm.pdf(noise).prod(axis=1) / density


@pytest.mark.parametrize("seed", range(5))
def test_weights_are_the_ratio_of_the_two_densities(seed):
    mixture, rng = random_mixture(seed)
    noise = mixture.draw(40, rng)[0].noise(np.arange(37))
    weights = mixture.weigh(noise, rng).weights
    assert weights == pytest.approx(plain_weights(mixture, noise.astype(float)), rel=1e-4)
    assert weights.max() <= mixture.largest_weight


@pytest.mark.parametrize("light_weight", [0, 3])
@pytest.mark.parametrize("seed", range(3))
def test_weighted_frames_have_the_true_noise(seed, light_weight):
    mixture, rng = random_mixture(seed, light_weight=light_weight)
    count = 80_000
    frames, chances = mixture.draw(count, rng)
    assert (chances < 1).any() == bool(light_weight)
    weighed = np.flatnonzero(rng.random(count) < chances)
    noise = frames.noise(weighed)
    weights = mixture.weigh(noise, rng).weights / chances[weighed] / count
    assert weights.sum() == pytest.approx(1, abs=0.02)
    assert weights @ (noise > 2) == pytest.approx(norm.sf(2), abs=0.005)


def test_owners_are_drawn_as_often_as_their_components():
    mixture, rng = random_mixture(3)
    noise = mixture.draw(40_000, rng)[0].noise(np.arange(40_000))
    owned = np.bincount(mixture.weigh(noise, rng).owners) / len(noise)
    assert owned == pytest.approx(mixture.shares, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_designs_decode_the_noise_that_is_weighed(seed):
    mixture, rng = random_mixture(seed)
    designs = [Design(mixture.table.code).changed(llr_step=step) for step in (0.5, 0.5, 2.0)]
    frames, _ = mixture.draw(400, rng)
    words = frames.words.repeat(FAMILY, axis=0)
    for design, wrong in zip(designs, frames.wrong_bits(designs), strict=True):
        channel = frame_channel(design, EBN0, frames.noise(np.arange(400)), words)
        assert wrong.any()
        assert (wrong == (decode(design, channel, quantized=True).bits != words)).all()
