"""Features drawn together at random: every outcome is a valid result or a clear error."""

import functools
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import every_solver
import instances
import naive
from seqmax import objectives

STAGES = 4


@st.composite
def problems(draw, kinds):
    n = draw(st.integers(1, 6))
    kind, flavour = draw(st.sampled_from(kinds)), draw(st.sampled_from(instances.FLAVOURS))
    objective = instances.make(kind, flavour, n=n, stages=STAGES, seed=draw(st.integers(0, 99)))[0]
    items = draw(st.permutations(range(n)))
    excluded = draw(st.integers(0, min(n, 2)))
    usable = st.sampled_from(items[excluded:] or items)
    rules = {
        "exclude": items[:excluded],
        "prefix": draw(st.lists(usable, max_size=2, unique=draw(st.booleans()))),
    }
    return objective, draw(st.sampled_from([3, 4, 2, 5, 1, 0])), rules


def broken_rule(objective, k, prefix, exclude):
    """The argument that an error must name, if the problem has no answer."""
    repeated = len(set(prefix)) < len(prefix) and not objective.repeats
    if repeated or len(prefix) > k or set(prefix) & set(exclude):
        return "prefix"
    usable = len(objective.items) - len(exclude)
    longest = k if objective.repeats and usable else min(k, usable)
    return "stages" if objective.stages and longest > objective.stages else None


def optimum_or_refusal(solve, objective, k, rules):
    if named := broken_rule(objective, k, **rules):
        with pytest.raises(ValueError, match=named):
            solve(objective, k, **rules)
        return None
    return naive.optimum(objective, k, **rules)


def assert_consistent(result, objective, k, rules, best):
    instances.assert_valid(result, objective, k, **rules)
    assert result.value <= best
    assert result.upper_bound is None or result.upper_bound >= best - 2e-12 * abs(best)


@pytest.mark.parametrize("name", every_solver.ALL)
@settings(max_examples=60)
@given(data=st.data())
def test_every_solver_obeys_every_rule(name, data):
    kinds = {"omega": instances.KINDS[6:8], "sequence_greedy": instances.KINDS[6:10]}
    objective, k, rules = data.draw(problems(kinds.get(name, instances.KINDS)))
    solve = every_solver.ALL[name]
    if (best := optimum_or_refusal(solve, objective, k, rules)) is not None:
        result = solve(objective, k, time_limit=data.draw(st.sampled_from([None, 0])), **rules)
        assert_consistent(result, objective, k, rules, best)


@pytest.mark.parametrize("name", every_solver.SEEDED)
@settings(max_examples=120)
@given(problem=problems(instances.KINDS), data=st.data())
def test_searches_combine_their_options_with_resuming(name, problem, data):
    (built_in, k, rules), draw = problem, data.draw
    k = min(k, STAGES)
    if (best := optimum_or_refusal(every_solver.ALL[name], built_in, k, rules)) is None:
        return
    objective = built_in
    if draw(st.booleans()):
        objective = objectives.Callback(
            built_in.evaluate if (batched := draw(st.booleans())) else built_in,
            len(built_in.items),
            repeats=built_in.repeats,
            batched=batched,
            cache=draw(st.booleans()),
        )
    starts = [None, *naive.allowed(len(objective.items), min(k, 3), objective.repeats, **rules)]
    options = {"seed": draw(st.integers(0, 2**64 - 1)), "initial": draw(st.sampled_from(starts))}
    if name == "gsemo":
        options |= {
            "iterations": draw(st.integers(0, 400)),
            "max_length": draw(st.integers(k, STAGES)),
        }
    else:
        options |= {
            "max_evaluations": draw(st.integers(1, 400)),
            "workers": draw(st.integers(1, 2)),
        }
    run = functools.partial(every_solver.ALL[name], objective, k, **rules, **options)
    stops = [{"time_limit": 0}, {"target": best / 2}, {"on_improve": lambda best: True}]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run")
        for stop in draw(st.lists(st.sampled_from(stops), max_size=4)):
            assert_consistent(run(checkpoint=path, **stop), objective, k, rules, best)
        resumed = run(checkpoint=path)
    assert resumed == run()
    assert_consistent(resumed, objective, k, rules, best)
