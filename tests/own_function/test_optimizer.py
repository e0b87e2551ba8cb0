"""Ask and tell."""

import copy
import math
import pickle
import random

import numpy as np
import pytest

import rules
import seqmax
from seqmax import Optimizer
from seqmax.constraints import Budget, MinLength
from seqmax.objectives import Callback

WORTHS = np.random.default_rng(0).random(60).tolist()


def discounted(sequence):
    return sum(WORTHS[item] * 0.85**position for position, item in enumerate(sequence))


def drive(optimizer, rounds, size=1, function=discounted):
    for _ in range(rounds):
        for sequence in reversed(optimizer.ask(size)):
            optimizer.tell(sequence, function(sequence))
    return optimizer


@pytest.mark.parametrize("size", [1, 8])
def test_it_gets_near_the_optimum_one_at_a_time_or_in_batches(size):
    result = drive(Optimizer(60, 6, seed=0), 320 // size, size).result()
    assert result.value == discounted(result.sequence)
    assert result.value > 0.98 * discounted(np.argsort(WORTHS)[:-7:-1])
    assert (result.evaluations, result.history[-1].value) == (320, result.value)


@pytest.mark.parametrize("seed", range(60))
def test_it_asks_for_each_feasible_sequence_once_and_then_for_none(seed):
    mix, repeats, is_ordered = rules.mix(np.random.default_rng(seed), 5, 3), seed % 2, seed % 3
    shape = {"repeats": bool(repeats), "ordered": bool(is_ordered)}
    feasible = rules.feasible(Callback(len, 5, **shape), 3, mix)
    try:
        optimizer = Optimizer(5, 3, constraints=[r.constraint for r in mix], seed=0, **shape)
    except seqmax.InfeasibleError:
        assert feasible == []
        return
    asked = [sequence for sequence, _ in drive(optimizer, 5, 2).calls] + optimizer.ask(1000)
    key = tuple if is_ordered else lambda sequence: tuple(sorted(sequence))
    assert set(asked) <= set(feasible)
    assert sorted(map(key, asked)) == sorted(set(map(key, feasible)))
    assert optimizer.ask() == []


def test_a_noisy_one_asks_again_but_not_for_what_is_pending():
    optimizer = Optimizer(["a", "b"], 1, noisy=True, seed=0)
    assert sorted(optimizer.ask(5)) == [(), ("a",), ("b",)]
    optimizer.tell(["a"], 1.0)
    assert optimizer.ask(5) == [("a",)]


def test_a_noisy_result_is_not_the_luckiest_draw():
    optimizer = Optimizer(["steady", "lucky"], 1, noisy=True)
    for steady, lucky in zip([5, 6, 4, 5, 6, 4], [9, 0, 1, 2, 0, 1], strict=True):
        optimizer.tell(["steady"], steady)
        optimizer.tell(["lucky"], lucky)
    result = optimizer.result()
    assert (result.sequence, result.standard_error) == (("steady",), None)
    assert result.value == pytest.approx(5, abs=0.7)


@pytest.mark.parametrize("noisy", [False, True])
def test_the_search_goes_on_from_earlier_measurements_however_many_follow(noisy):
    optimizer, rng = Optimizer(60, 6, noisy=noisy, seed=0), random.Random(0)
    best = tuple(np.argsort(WORTHS)[:-7:-1].tolist())
    for sequence in [best, *(rng.sample(range(60), 6) for _ in range(400))]:
        optimizer.tell(sequence, discounted(sequence))
    assert optimizer.result().sequence == best
    assert max(len(set(best) & set(sequence)) for sequence in optimizer.ask(40)) >= 5


def test_a_sequence_that_breaks_a_constraint_teaches_but_is_never_the_answer():
    optimizer = Optimizer(40, 2, constraints=[Budget([1] * 40, 2)], ordered=False, seed=0)
    rng = random.Random(0)
    for chosen in (rng.sample(range(40), 6) for _ in range(120)):
        optimizer.tell(set(chosen), float(17 in chosen))
    with pytest.raises(ValueError, match="no result yet"):
        optimizer.result()
    optimizer.tell([0, 1], 0.0)
    assert sum(17 in sequence for sequence in optimizer.ask(10)) >= 7
    assert optimizer.result().sequence == (0, 1)


def test_a_failure_is_kept_and_a_retry_may_replace_it():
    optimizer = Optimizer(["a", "b"], 1)
    optimizer.tell(["a"], None)
    optimizer.tell(["b"], -math.inf)
    with pytest.raises(ValueError, match="no result yet"):
        optimizer.result()
    optimizer.tell(["a"], np.float32(2))
    assert optimizer.calls == [(("a",), None), (("b",), -math.inf), (("a",), 2.0)]
    with pytest.warns(UserWarning, match="noisy=True"):
        optimizer.tell(["a"], 1)
    assert optimizer.result().value == 2


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("clone", [lambda it: pickle.loads(pickle.dumps(it)), copy.deepcopy])
def test_a_copy_goes_on_exactly_as_the_original(noisy, clone):
    original = drive(Optimizer(60, 6, constraints=[MinLength(3)], noisy=noisy), 60, 3)
    original.ask(4)
    other = clone(original)
    assert drive(other, 15, 2).calls == drive(original, 15, 2).calls
    assert other.result() == original.result()


@pytest.mark.parametrize(
    ("sequence", "value", "error", "message"),
    [
        (["z"], 1, ValueError, "sequence has the unknown label 'z'"),
        (["a", "a"], 1, ValueError, "sequence repeats 'a'"),
        ("ab", 1, TypeError, "sequence must be a list"),
        ({"a", "b"}, 1, TypeError, "sequence must have an order"),
        (["a"], math.nan, ValueError, "value must be a finite number, or None"),
        (["a"], math.inf, ValueError, "value must be"),
        (["a"], 10**400, ValueError, "value must be"),
        (["a"], "1.5", TypeError, "value must be"),
        (["a"], [1, 2], TypeError, "value must be"),
    ],
)
def test_a_bad_tell_is_named_and_changes_nothing(sequence, value, error, message):
    optimizer = Optimizer(["a", "b"], 2)
    with pytest.raises(error, match=message):
        optimizer.tell(sequence, value)
    assert optimizer.calls == []
