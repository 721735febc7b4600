import numpy as np
import pytest

from lowfloor.analysis import FailureKind, TrappingSet, classify_failures, find_sets
from lowfloor.analysis.sampling.failures import FailureShares
from lowfloor.model import Code, Design, decode, load_design
from support import noisy_frames


def classified(design, wrong, size=31, right=8):
    """The failure of a random codeword whose `wrong` bits arrive inverted."""
    [word], _ = noisy_frames(design, 5, 1, np.random.default_rng(0))
    sizes = np.where(np.isin(np.arange(design.code.n), wrong), -size, right)
    [failure] = classify_failures(design, sizes * (1 - 2 * word.astype(int)), word)
    return failure


def small_design(*checks):
    ones = [(check, variable, 0) for check, row in enumerate(checks) for variable in row]
    return Design(Code("small", 1, len(checks), 1 + max(map(max, checks)), np.array(ones)))


def test_a_leafless_set():
    design = load_design("irregular-640")
    [trap] = find_sets(design.code, 5, 5).sets
    failure = classified(design, trap.variables)
    assert (failure.kind, failure.wrong_bits) == (FailureKind.LEAFLESS, 5)
    assert failure.trapping_set == failure.core == trap


def test_a_set_with_a_leaf_is_explained_by_its_core():
    design = small_design(
        [0, 1], [1, 2], [0, 2], [2, 3], [3, 4], [4, 5], [5, 6], [4, 6], [6, 7], [5, 7]
    )
    failure = classified(design.changed(message_bits=3), [0, 1, 2, 3])
    cycle = TrappingSet.of(design.code, [0, 1, 2])
    assert (failure.kind, failure.trapped) == (FailureKind.LEAVES, (0, 1, 2, 3))
    assert failure.is_explained_by({cycle})
    assert not failure.is_explained_by({TrappingSet.of(design.code, [4, 5, 6])})


def test_a_non_elementary_set():
    design = small_design([0, 1], [1, 2], [0, 1, 2, 3], [3, 4])
    failure = classified(design.changed(message_bits=3), [0, 1, 2])
    assert (failure.kind, failure.trapped) == (FailureKind.NON_ELEMENTARY, (0, 1, 2))


def test_a_wrong_codeword():
    design = load_design("wimax-576-r34b")
    word = find_sets(design.code, 8, 0).sets[0]
    failure = classified(design, word.variables)
    assert (failure.kind, failure.trapping_set) == (FailureKind.CODEWORD, word)


def test_an_oscillation():
    # Under flooding, the two bits of a doubled check swap their values for ever.
    design = small_design([0, 1], [0, 1]).changed(schedule="flooding", offset=0)
    [failure] = classify_failures(design, [-8, 8], [0, 0])
    assert failure.kind == FailureKind.OSCILLATION


def test_the_waterfall_does_not_converge_and_right_frames_are_left_out():
    design = load_design("wifi-648-r12")
    words, channel = noisy_frames(design, 1.0, 40, np.random.default_rng(1))
    wrong_bits = (decode(design, channel, quantized=True).bits != words).sum(axis=1)
    failures = classify_failures(design, channel, words)
    assert 0 < len(failures) < 40
    assert {each.frame: each.wrong_bits for each in failures} == {
        frame: count for frame, count in enumerate(wrong_bits) if count
    }
    kinds = [each.kind for each in failures]
    assert kinds.count(FailureKind.NOT_CONVERGED) > 0.8 * len(kinds)


def test_shares_add_up_and_survive_storage():
    design = load_design("irregular-640")
    [trap] = find_sets(design.code, 5, 5).sets
    failures = [(classified(design, trap.variables), 0.75), (classified(design, range(320)), 0.25)]
    shares = FailureShares.of(failures, {trap}, waterfall=0.25)
    assert sum(shares.kinds.values()) == pytest.approx(1)
    assert (shares.explained, shares.classes[5, 5], shares.waterfall_dominates) == (
        0.75,
        0.75,
        False,
    )
    assert FailureShares.from_fields(shares.fields()) == shares
