import dataclasses
import datetime
import json
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import every_solver
import instances
import naive
import seqmax
from seqmax import objectives

GRAPH = objectives.Graph([[1, 2, 0], [0, 1, 4], [0, 0, 0.5]], items=["tea", "milk", "cake"])


def result_with(**changes):
    return dataclasses.replace(seqmax.exact(GRAPH, 2), **changes)


@every_solver.each(every_solver.ALL)
def test_a_result_is_frozen_picklable_and_ready_for_json(solve):
    result = solve(GRAPH, 2)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.value = 0
    assert pickle.loads(pickle.dumps(result)) == result
    assert b"Graph" not in pickle.dumps(result)
    data = result.to_dict()
    assert json.loads(json.dumps(data, allow_nan=False)) == data
    assert data["sequence"] == list(result.sequence)
    assert data["front"][0] == [[], 0]
    assert data["history"][-1]["value"] == data["value"] == GRAPH(result.sequence)
    assert data["stop_reason"] == result.stop_reason
    assert list(data) == [field.name for field in dataclasses.fields(result)]


def test_labels_of_any_type_become_json():
    labels = (np.int64(3), np.float32(0.5), (1, "a"), None, datetime.date(2020, 1, 2))
    data = json.loads(json.dumps(result_with(sequence=labels).to_dict()))
    assert data["sequence"] == [3, 0.5, [1, "a"], None, "2020-01-02"]


@pytest.mark.parametrize(
    ("value", "bound", "gap"),
    [(3, 4, 0.25), (0, 0, 0), (0, 2, 1), (-4, -3, 0.25), (-1, 1, 2), (3, None, None)],
)
def test_the_gap_is_relative_to_the_larger_magnitude(value, bound, gap):
    result = result_with(value=value, upper_bound=bound)
    assert (result.gap, result.optimal) == (gap, gap == 0)


def test_printing_shows_sequence_value_gap_and_why_it_stopped():
    assert str(result_with(evaluations=1234, seconds=0.5)).splitlines() == [
        "sequence  milk, cake",
        "value     5.5",
        "gap       0 (optimal)",
        "stopped   proved optimal (1,234 evaluations, 0.50 s)",
    ]
    assert "at most 50% (upper bound 11)" in str(result_with(upper_bound=11))
    assert "unknown" in str(result_with(upper_bound=None))
    assert "(empty)" in str(result_with(sequence=()))
    assert len(str(result_with(sequence=tuple(range(5000))))) < 500


def test_each_stop_reason_has_its_own_description():
    assert len({reason.description for reason in seqmax.StopReason}) == len(seqmax.StopReason)


@pytest.mark.parametrize("solver", ["gsemo", "exhaustive"])
def test_the_front_has_the_best_value_of_each_length(solver):
    objective = instances.make("tasks", n=4).objective
    options = {"iterations": 20_000} if solver == "gsemo" else {}
    front = every_solver.ALL[solver](objective, 3, **options).front
    assert [value for _, value in front] == [naive.optimum(objective, k) for k in range(4)]


@every_solver.each(every_solver.ALL)
def test_the_history_runs_forward_and_stays_within_the_totals(solve):
    result = solve(instances.make("dag_sum", n=15).objective, 4)
    assert len(result.history) > 1
    for name in ("value", "evaluations", "iterations", "seconds"):
        steps = [getattr(step, name) for step in (*result.history, result)]
        assert steps == sorted(steps), name


@pytest.mark.filterwarnings("ignore:the function gave")
def test_the_history_stays_bounded_when_improvements_never_end():
    values = iter(range(10**6))
    objective = objectives.Callback(lambda sequence: next(values), 9, cache=False)
    heard = []
    result = seqmax.gsemo(objective, 3, seed=0, iterations=50_000, on_improve=heard.append)
    assert len(result.history) <= 4096 < len(heard) / 2
    assert (result.history[0].value, result.history[-1].value) == (0, heard[-1].value)


def test_printing_says_when_nothing_feasible_was_found():
    assert "-inf (found no feasible sequence)" in str(seqmax.greedy(lambda _: -np.inf, 2, items=3))


def test_a_notebook_gets_a_table_in_which_labels_stay_text():
    labels = ["<script>alert(1)</script>", "R&D"]
    table = ElementTree.fromstring(seqmax.greedy(len, 2, items=labels)._repr_html_())
    cells = {name.text: text.text for name, text in table}
    assert (cells["sequence"], cells["value"]) == (", ".join(labels), "2")


def test_a_result_that_was_pickled_without_the_newer_fields_has_their_defaults():
    result = seqmax.greedy(len, 2, items=3)
    del result.__dict__["trace"], result.__dict__["standard_error"]
    assert pickle.loads(pickle.dumps(result)).to_dict()["standard_error"] is None


def test_a_pickled_result_names_no_private_module():
    assert b"seqmax._" not in pickle.dumps(seqmax.maximize(len, 2, items=3, seed=0))


def test_a_printed_gap_and_bound_are_never_below_the_true_ones():
    text = str(result_with(value=1 - 0.037334, upper_bound=1.00000001))
    assert "at most 3.74% (upper bound 1.000001)" in text
    assert "at most 30% (upper bound 1)" in str(result_with(value=0.7, upper_bound=1.0))


@pytest.mark.parametrize(
    ("labels", "shown"),
    [
        (("Matrix, The", "Up"), "'Matrix, The', 'Up'"),
        ((1, "1"), "1, '1'"),
        (("", "a "), "'', 'a '"),
        (("Up", "Up", (1, 2)), "Up, Up, (1, 2)"),
    ],
)
def test_printed_labels_can_be_told_apart(labels, shown):
    assert str(result_with(sequence=labels)).splitlines()[0] == f"sequence  {shown}"
