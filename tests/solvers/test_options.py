"""What `maximize` and `gsemo` do with their options."""

import math
import threading
import time

import numpy as np
import pytest

import every_solver
import instances
import naive
import seqmax
from seqmax import objectives

each_seeded = every_solver.each(every_solver.SEEDED)


@pytest.fixture(scope="module")
def graph():
    return objectives.Graph(np.random.default_rng(0).random((40, 40)))


@each_seeded
def test_a_run_stops_at_the_first_value_that_reaches_the_target(solve, graph):
    steps = solve(graph, 6).history
    result = solve(graph, 6, target=steps[3].value)
    assert (result.stop_reason, result.value) == ("target", steps[3].value)
    assert result.history == steps[:4]
    assert solve(graph, 6, target=-1).sequence == ()


@each_seeded
def test_on_improve_hears_of_each_improvement_and_changes_nothing(solve, graph):
    heard = []
    result = solve(graph, 6, on_improve=heard.append)
    assert result == solve(graph, 6)
    assert [best.value for best in heard] == [step.value for step in result.history]
    for best in heard:
        instances.assert_valid(best, graph, 6)
        assert best.stop_reason == "running"


@each_seeded
def test_on_improve_stops_a_run_with_true_alone(solve, graph):
    for true in (True, np.True_):
        result = solve(graph, 6, on_improve=lambda best, true=true: best.value > 3 and true)
        assert result.stop_reason == "on_improve"
        assert result.history[-2].value <= 3 < result.value
    assert solve(graph, 3, on_improve=lambda best: 17).stop_reason != "on_improve"


@each_seeded
def test_an_exception_of_on_improve_carries_the_answer(solve, graph):
    with pytest.raises(ZeroDivisionError) as caught:
        solve(graph, 6, on_improve=lambda best: 1 / (best.value < 3))
    assert caught.value.partial_result.value >= 3


@each_seeded
@pytest.mark.parametrize("form", [tuple, np.array, iter])
def test_initial_finds_a_needle_that_the_search_would_miss(solve, form):
    needle = (7, 31, 2, 19)
    result = solve(lambda s: s == needle, 4, items=40, initial=form(needle), target=1)
    assert result.sequence == needle


@each_seeded
def test_initial_may_be_a_result_or_leave_out_the_prefix(solve, graph):
    earlier = seqmax.maximize(graph, 6, prefix=[5], seed=1)
    for initial in (earlier, earlier.sequence[1:]):
        result = solve(graph, 6, prefix=[5], initial=initial, target=earlier.value)
        assert (result.sequence, result.evaluations) == (earlier.sequence, 2)


@pytest.mark.parametrize("solve", [seqmax.gsemo, seqmax.maximize])
def test_the_seed_in_a_result_replays_the_run(solve, graph):
    results = [
        solve(graph, 4, seed=seed) for seed in (None, None, np.random.default_rng(5), 2**64 - 1)
    ]
    assert len({result.seed for result in results}) == 4
    for result in results:
        assert solve(graph, 4, seed=result.seed) == result
    assert solve(graph, 4, seed=np.random.default_rng(5)) == results[2]


def test_different_seeds_take_different_courses(graph):
    assert len({seqmax.gsemo(graph, 6, seed=s, iterations=300).sequence for s in range(10)}) == 10


@pytest.mark.parametrize(
    ("kind", "max_length", "factor"),
    [
        ("dag_sum", None, 4 * 3**2 * 8**2),
        ("dag_coverage", 3, 2 * 3 * 4 * 8**2),
        ("tasks", None, 2 * 3**2 * 4 * 8),
        ("cascade", 3, 3 * 4**2 * 8),
    ],
)
def test_gsemo_does_the_papers_budget_by_default(kind, max_length, factor):
    objective = instances.make(kind).objective
    result = seqmax.gsemo(objective, 3, max_length=max_length)
    assert (result.iterations, result.stop_reason) == (math.ceil(math.e * factor), "iterations")
    assert seqmax.paper_iterations(objective, 3, max_length=max_length) == result.iterations


def test_budgets_pass_32_bits():
    dag = objectives.Graph(np.eye(1000))
    assert seqmax.paper_iterations(dag, 100) == math.ceil(4 * math.e * 10**10)


@pytest.mark.parametrize(("max_length", "longest"), [(None, 5), (3, 3), (8, 8)])
@pytest.mark.parametrize("repeats", [False, True])
def test_gsemo_shows_the_function_sequences_up_to_max_length(max_length, longest, repeats):
    seen = []
    objective = objectives.Callback(lambda s: seen.append(s) or len(s), 9, repeats=repeats)
    result = seqmax.gsemo(objective, 3, max_length=max_length, seed=0, iterations=2000)
    assert (max(map(len, seen)), result.value) == (longest, 3)
    assert any(len(set(sequence)) < len(sequence) for sequence in seen) == repeats


def test_in_gsemo_an_equal_value_at_an_equal_length_replaces_the_member():
    ends = {
        seqmax.gsemo(len, 1, items=9, seed=0, iterations=i).sequence for i in range(50, 500, 50)
    }
    assert len(ends) > 1


def test_gsemo_returns_a_dag_sequence_in_topological_order():
    dag, _, weights = instances.make("dag_sum", n=15)
    for sequence, _ in seqmax.gsemo(dag, 6, seed=0, iterations=200).front:
        assert all(tail == head for tail, head in naive.induced(weights, sequence[::-1]))


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("most", [1, 2, 37, 1500])
def test_max_evaluations_is_used_and_never_passed(graph, most, batched, workers):
    scored = []

    def function(argument):
        scored.extend(argument if batched else [argument])
        return graph.evaluate(argument) if batched else graph(argument)

    objective = objectives.Callback(function, 40, batched=batched)
    result = seqmax.maximize(objective, 6, max_evaluations=most, workers=workers, seed=0)
    assert (len(scored), result.evaluations, result.stop_reason) == (most, most, "max_evaluations")


def test_a_given_limit_replaces_the_default_amount_of_work(graph):
    default = seqmax.maximize(graph, 10, seed=0)
    longer = seqmax.maximize(graph, 10, seed=0, max_evaluations=2 * default.evaluations)
    assert (default.stop_reason, longer.stop_reason) == ("work_limit", "max_evaluations")
    assert 1.9 * default.evaluations < longer.evaluations <= 2 * default.evaluations
    assert longer.value >= default.value


def test_a_baseline_that_does_not_fit_the_budget_does_not_end_the_search():
    dag = objectives.Graph(np.triu(np.random.default_rng(0).random((200, 200))))
    most = seqmax.omega(dag, 8).evaluations // 2
    assert 0.9 * most < seqmax.maximize(dag, 8, seed=0, max_evaluations=most).evaluations <= most


def test_maximize_stops_once_its_answer_is_proved_optimal():
    result = seqmax.maximize(objectives.Coverage(np.eye(500)), 20, time_limit=600)
    assert (result.value, result.stop_reason, result.gap) == (20, "optimal", 0)


@pytest.mark.parametrize("kind", instances.KINDS)
def test_maximize_is_never_below_a_baseline(kind):
    objective = instances.make(kind, n=25).objective
    baselines = [seqmax.greedy, seqmax.generalized_greedy]
    if isinstance(objective, objectives.Graph):
        baselines += [seqmax.sequence_greedy, *[seqmax.omega] * objective.acyclic]
    best = seqmax.maximize(objective, 7, seed=0).value
    assert best >= max(solve(objective, 7).value for solve in baselines) * (1 - 1e-12)


@pytest.mark.parametrize("kind", ["tasks", "cyclic_sum", "coverage_discounted"])
def test_a_seed_replays_a_run_with_several_workers(kind):
    objective = instances.make(kind, n=40).objective
    first, second = (seqmax.maximize(objective, 10, seed=0, workers=3) for _ in range(2))
    assert first == second
    instances.assert_valid(first, objective, 10)


def test_workers_call_a_slow_function_from_several_threads():
    threads = set()

    def function(sequence):
        threads.add(threading.get_ident())
        threading.Event().wait(0.001)
        return sum(sequence)

    seqmax.maximize(function, 4, items=30, workers=3, max_evaluations=60, seed=0)
    assert len(threads) > 1


def test_the_history_counts_time_from_the_call():
    def slow_labels():
        time.sleep(0.05)
        yield from "abc"

    result = seqmax.maximize(len, 2, items=slow_labels(), seed=0)
    assert 0.05 <= result.history[0].seconds <= result.history[-1].seconds <= result.seconds


def test_a_search_without_a_feasible_answer_keeps_looking():
    def needs_a_pair(sequence):
        return len(sequence) if {7, 9} <= set(sequence) else -math.inf

    # The pair takes about as many calls to find as a whole run usually makes, so a search that
    # gave up then would fail on several of these seeds.
    values = {seqmax.maximize(needs_a_pair, 5, items=120, seed=seed).value for seed in range(8)}
    assert values == {5}


@pytest.mark.parametrize("solver", [seqmax.exact, seqmax.exhaustive])
def test_nothing_is_called_optimal_where_nothing_is_feasible(solver):
    nowhere = seqmax.objectives.Callback(lambda _: -math.inf, 3, properties=["prefix_submodular"])
    result = solver(nowhere, 2)
    assert (result.stop_reason, result.optimal, result.upper_bound) == ("exhausted", False, None)
