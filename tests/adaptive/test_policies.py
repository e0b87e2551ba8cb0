import io
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import seqmax
from seqmax import adaptive
from seqmax.adaptive import Independent, Scenarios
from seqmax.constraints import Before, Budget, Include
from seqmax.objectives import Coverage, Graph, Relevance

FOUR = pd.DataFrame([[1, 1, 0], [1, 0, 0], [0, 0, 1], [0, 0, 0]], list("pqrs"), list("xyz"))
HALVES = Independent({"a": 0.5, "b": 0.5, "c": 0.5})
COVER = Coverage([[1, 0], [1, 0], [0, 1]], weights=[1, 0.6], items=list("abc"))


def test_the_worked_examples():
    even, uneven = (adaptive.identify(Scenarios(FOUR, weights=w)) for w in (None, [7, 1, 1, 1]))
    assert (even.next({}), even.evaluate().value) == ("x", 2)
    assert (uneven.next({}), uneven.evaluate().value) == ("y", pytest.approx(1.5))
    noisy = adaptive.identify(Scenarios(FOUR, noise=0.1), k=2)
    assert noisy.belief({"x": 1}) == pytest.approx({"p": 0.45, "q": 0.45, "r": 0.05, "s": 0.05})
    assert noisy.evaluate().value == pytest.approx(0.81)
    policy = adaptive.maximize(HALVES, COVER, 2)
    assert [policy.next(seen) for seen in ({}, {"a": True}, {"a": False})] == ["a", "c", "b"]
    assert policy.evaluate().value == pytest.approx(0.9)
    assert policy.belief({"b": False}) == {"a": 0.5, "b": 0, "c": 0.5}


def test_the_zoo_has_its_known_optima(data):
    with pytest.warns(UserWarning, match="'animal' is taken to label the rows"):
        model = Scenarios(data / "zoo.csv")
    assert model.rows[0] == "aardvark"
    by_class = adaptive.identify(model, classes="class", method="exact")
    assert by_class.evaluate().value == pytest.approx(210 / 101)
    zoo = pd.read_csv(data / "zoo.csv", index_col=0).drop(columns="class")
    assert adaptive.identify(Scenarios(zoo), method="exact").evaluate().value == pytest.approx(
        492 / 101
    )


@pytest.mark.parametrize(
    ("noise", "k", "known"), [(0, 1, 0.408492), (0, 3, 0.890190), (0.05, 3, 0.812504)]
)
def test_the_soybeans_have_their_known_optima(data, noise, k, known):
    model = Scenarios(data / "soybean.csv", noise=noise)
    policy = adaptive.identify(model, classes="class", k=k, method="exact")
    assert policy.evaluate().value == pytest.approx(known, abs=1e-6)


def test_excluded_items_are_out_of_the_look_ahead():
    table = np.random.default_rng(0).integers(2, size=(30, 9))
    for method in ("greedy", "rollout", "exact"):
        whole, part = (
            adaptive.identify(Scenarios(each), method=method) for each in (table, table[:, :6])
        )
        for seen in ({}, {0: 1}, {2: 0, 4: 1}):
            assert whole.next(seen, exclude=[6, 7, 8]) == part.next(seen)


def test_a_policy_keeps_no_state_and_pickles():
    rng = np.random.default_rng(0)
    table, graph = rng.random((60, 12)) < 0.5, Graph(rng.random((12, 12)))
    cases = [dict(enumerate(row[:3].tolist())) for row in table]
    for policy in (
        adaptive.identify(Scenarios(table, noise=0.1), k=5),
        adaptive.maximize(Scenarios(table), graph, 5),
        adaptive.sequence_greedy(Scenarios(table), graph, 5),
    ):
        twin = pickle.loads(pickle.dumps(policy))
        with ThreadPoolExecutor(4) as pool:
            assert (
                list(pool.map(policy.next, cases))
                == [twin.next(seen) for seen in cases[::-1]][::-1]
            )


def test_outcomes_too_many_to_list_are_sampled():
    model, ones = Independent(np.full(40, 0.3)), Relevance(np.ones(40))
    estimate = adaptive.maximize(model, ones, 30, method="greedy").evaluate()
    assert abs(estimate.value - 9) < 4 * estimate.standard_error < stats.binom.std(30, 0.3)


def test_sampled_rollouts_see_what_greedy_misses():
    """Item 39 gains nothing by itself, but makes each later item worth more."""
    weights = np.eye(40)
    weights[39] = [*np.ones(39), 0]
    model, graph = Independent([*np.full(39, 0.5), 1]), Graph(weights)
    few = {"exclude": range(6, 39)}
    assert adaptive.maximize(model, graph, 30, method="greedy").next({}) == 0
    assert adaptive.maximize(model, graph, 5).next({}, **few) == 39
    weights[range(7), range(7)], weights[39, 39] = 1.1, 0.51
    assert adaptive.maximize(model, Graph(weights), 30).next({}) == 39


def test_exact_refuses_what_is_too_large():
    with pytest.raises(ValueError, match="rollout"):
        adaptive.identify(Scenarios(np.eye(300)), method="exact")


def test_a_file_gives_text_and_may_label_its_rows():
    model = Scenarios(io.StringIO("name;fever;cough\nflu;yes;dry\ncold;no;wet\nflu;yes;?\n"))
    assert (model.items, model.rows) == (("fever", "cough"), ("flu", "cold", "flu"))
    assert adaptive.identify(model).belief({"fever": "yes"}) == {"flu": 1, "cold": 0}


def test_labelled_arguments_are_matched_by_label():
    weights, costs = pd.Series([1, 1, 1, 7], list("srqp")), {"z": 1, "y": 1, "x": 1}
    policy = adaptive.identify(Scenarios(FOUR, weights=weights), costs=costs)
    assert policy.belief({})["p"] == pytest.approx(0.7)
    backward = Relevance([3, 2, 1], items=list("cba"))
    assert adaptive.maximize(HALVES, backward, 1).next({}) == "c"


def test_a_policy_prints_and_plots_as_a_tree():
    policy = adaptive.identify(Scenarios(FOUR.rename(columns={"x": "$x^"})))
    lines = ["$x^?", "  1 (50%): y?", "    1 (25%): p", "    0 (25%): q", "  0 (50%): z?"]
    assert str(policy).splitlines()[:5] == lines
    ax = seqmax.plot.policy(policy, ax=Figure().subplots())
    ax.figure.savefig(io.BytesIO())
    assert {"$x^?", "y?", "p", "s"} <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: adaptive.identify(Scenarios(FOUR)).next({"x": 1, "z": 1}), "1 for 'z'.*noise="),
        (lambda: adaptive.identify(Scenarios(FOUR)).next({"x": "1"}), "'x'.*outcomes are 1, 0"),
        (lambda: adaptive.identify(Scenarios(FOUR)).next({"w": 1}), "unknown label 'w'"),
        (lambda: adaptive.identify(Scenarios(FOUR)).next(["x"]), "seen must be a mapping"),
        (lambda: adaptive.identify(Scenarios(FOUR, noise=0.1)), "k or confidence"),
        (lambda: adaptive.identify(Scenarios(FOUR), costs=[1, 1, 1], k=2), "costs and k"),
        (lambda: adaptive.identify(Scenarios(FOUR), costs=[1, 0, 1]), "that of 'y' is 0"),
        (lambda: adaptive.identify(Scenarios(FOUR), classes=[1, None, 2, 2]), r"classes\[1\]"),
        (lambda: adaptive.identify(Scenarios(FOUR), classes=[1, 2]), "classes has 2 entries"),
        (lambda: adaptive.identify(Scenarios(FOUR), method="best"), "method"),
        (lambda: adaptive.identify(HALVES), "Scenarios"),
        (lambda: Scenarios(FOUR.replace({"y": {1: None}})), "row p.*'y' is empty"),
        (lambda: Scenarios([[1, 2], [3]]), "row 1: 1 cells"),
        (lambda: Scenarios([]), "no columns"),
        (lambda: Scenarios(FOUR, weights=[0, 0, 0, 0]), "weights"),
        (lambda: Scenarios(FOUR, weights={"p": 1}), "no entry for the row 'q'"),
        (lambda: Scenarios(FOUR, noise=1), "noise"),
        (lambda: Independent([0.5, 2]), r"chances\[1\]"),
        (lambda: adaptive.maximize(HALVES, COVER, 2, constraints=[Include(["a"])]), "asks for"),
        (lambda: adaptive.maximize(HALVES, Relevance([1, 2, 3]), 2), "unknown label 'a'"),
        (lambda: adaptive.maximize(HALVES, lambda seen: np.nan, 2).next({}), "finite"),
        (lambda: adaptive.maximize(HALVES, lambda seen: None, 2).next({}), "return a number"),
        (lambda: adaptive.maximize(Scenarios([["yes"], ["no"]]), Relevance([1]), 1), "True or 1"),
        (lambda: adaptive.sequence_greedy(HALVES, COVER, 2), "graph must be a Graph"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_first_column_of_distinct_names_is_no_question(tmp_path):
    path = tmp_path / "faults.csv"
    path.write_text("fault,light,ping\njam,amber,yes\ntoner,green,yes\nnet,green,no\n")
    with pytest.warns(UserWarning, match="'fault' is taken to label the rows"):
        model = adaptive.Scenarios(path)
    assert (model.rows, model.items) == (("jam", "toner", "net"), ("light", "ping"))
    assert adaptive.identify(model, classes="fault").belief({"light": "amber"})["jam"] == 1


def test_a_spreadsheet_may_have_a_blank_column_and_its_names_anywhere(tmp_path):
    path = tmp_path / "faults.csv"
    path.write_text(",light,name\n,amber,jam\n,Amber,toner\n,green,net\n")
    with pytest.warns(UserWarning, match="'amber' and 'Amber' count as different"):
        model = adaptive.Scenarios(path)
    assert (model.rows, model.items) == (("jam", "toner", "net"), ("light",))


@pytest.mark.parametrize("method", ["greedy", "rollout", "exact"])
def test_a_policy_goes_on_after_a_rule_was_broken_without_it(method):
    policy = adaptive.maximize(HALVES, COVER, 3, constraints=[Before("a", "b")], method=method)
    assert policy.next({"b": True, "a": True}, exclude=None) == "c"


def test_the_columns_of_a_sorted_frame_stay_together():
    columns = {"p": [0.1, 0.2, 0.9, 0.8], "worth": [1, 1, 100, 2], "cost": [1, 1, 9, 1]}
    rows = pd.DataFrame({**columns, "name": list("abcd")}).sort_values("p", ascending=False)
    assert adaptive.maximize(Independent(rows.p), Relevance(rows.worth), 1).evaluate().value == 90
    model, worth = Independent(rows.p, items=rows.name), Relevance(rows.worth, items=rows.name)
    assert adaptive.maximize(model, worth, 1, constraints=[Budget(rows.cost, 1)]).next({}) == "d"
    with pytest.warns(UserWarning, match="weights is matched by its index"):
        Scenarios(FOUR.to_numpy(), weights=rows.p)


def test_a_named_index_gives_the_classes():
    policy = adaptive.identify(
        Scenarios(FOUR.set_axis(pd.Index(list("ppqq"), name="kind"))), classes="kind"
    )
    assert policy.belief({"x": 1}) == {"p": 1, "q": 0}


def test_a_pickle_does_not_grow_with_use():
    policy = adaptive.identify(Scenarios(FOUR, noise=0.1), k=3)
    size = len(pickle.dumps(policy))
    policy.evaluate()
    assert len(pickle.dumps(policy)) == size


def test_the_tree_rounds_nothing_to_certainty():
    text = str(adaptive.identify(Scenarios([[0], [0], [1]], weights=[1000, 1, 1])))
    assert text == "0?\n  0 (>99%): 0, >99% sure\n  1 (<1%): 2"


def test_the_smallest_weights_and_costs_do_not_overflow():
    policy = adaptive.identify(
        Scenarios(FOUR, weights=[1, 1, 1e-310, 1e-310]), costs=[1e-320, 1, 1]
    )
    assert policy.next({}) == "x"
    assert policy.belief({"x": 0}) == pytest.approx({"p": 0, "q": 0, "r": 0.5, "s": 0.5})
