"""The forms that an objective's data may take, and the errors for those that it may not."""

import copy
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import instances
import seqmax
from seqmax import objectives as o

# Zeros and ones, so that every type of number can hold them.
TABLE = np.array([[1, 0, 1], [0, 1, 1], [1, 0, 0]], dtype=float)
ROW, CUBE = np.array([1.0, 1, 0]), np.array([TABLE, TABLE.T, 1 - TABLE])
ARGUMENTS = {
    o.Tasks: {"probability": CUBE},
    o.InformationGain: {"matrices": CUBE, "prior": np.eye(3), "noise": np.ones(3)},
    o.Cascade: {"reward": ROW, "probability": TABLE, "weights": ROW},
    o.Recommender: {"satisfaction": ROW, "coverage": TABLE},
    o.SearchTracking: {"covers": TABLE, "detection": ROW, "times": 1 - ROW},
    o.Graph: {"weights": TABLE},
    o.Coverage: {"covers": TABLE, "weights": ROW, "discount": ROW},
    o.Relevance: {"scores": ROW, "discount": ROW},
    o.FacilityLocation: {"similarity": TABLE, "weights": ROW, "discount": ROW},
    o.FacilityLocation.from_embeddings: {"embeddings": np.eye(3)[[0, 1, 0]], "weights": ROW},
    o.MMR: {"scores": ROW, "embeddings": TABLE, "discount": ROW},
    o.Transitions: {"weights": TABLE},
    o.Features: {"features": TABLE, "weights": ROW, "discount": ROW},
}
ROWS = [[0, 1, 2], [2, 1, 0], [1, 2, -1], [0, -1, -1], [-1, -1, -1]]
each_class = pytest.mark.parametrize("build", ARGUMENTS, ids=lambda build: build.__name__)
each_argument = pytest.mark.parametrize(
    ("build", "name"), [(build, name) for build, names in ARGUMENTS.items() for name in names]
)
FORMS = {
    "list": np.ndarray.tolist,
    **{kind: lambda a, kind=kind: a.astype(kind) for kind in ("i8", "u1", "f4", ">f8", "?", "O")},
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "read-only": lambda a: np.broadcast_to(a, a.shape),
    "pandas": lambda a: [pd.Series, pd.DataFrame, np.array][a.ndim - 1](a),
    "nullable": lambda a: pd.DataFrame(a).convert_dtypes() if a.ndim == 2 else a,
    **{
        kind.__name__: lambda a, kind=kind: kind(a) if a.ndim == 2 else a
        for kind in (sparse.csr_matrix, sparse.csc_array, sparse.coo_array, sparse.lil_array)
    },
}


@each_class
def test_every_form_of_array_gives_the_same_values(build):
    expected = build(**ARGUMENTS[build]).evaluate(ROWS).tolist()
    assert any(expected)
    for label, form in FORMS.items():
        objective = build(**{name: form(array) for name, array in ARGUMENTS[build].items()})
        assert objective.evaluate(ROWS).tolist() == expected, label


@each_class
@pytest.mark.parametrize(
    "form", [np.array, lambda a: sparse.csr_array(a) if a.ndim == 2 else a + 0]
)
def test_changing_the_arrays_afterwards_changes_nothing(build, form):
    arrays = {name: form(array) for name, array in ARGUMENTS[build].items()}
    objective = build(**arrays)
    before = objective.evaluate(ROWS).tolist()
    for array in arrays.values():
        (array.data if sparse.issparse(array) else array)[...] = np.nan
    assert objective.evaluate(ROWS).tolist() == before
    assert copy.deepcopy(objective).evaluate(ROWS).tolist() == before


@pytest.mark.parametrize("kind", instances.KINDS)
def test_a_pickled_objective_solves_the_same(kind):
    objective = instances.make(kind).objective
    twin = pickle.loads(pickle.dumps(objective))
    assert seqmax.gsemo(twin, 3, seed=0) == seqmax.gsemo(objective, 3, seed=0)


def test_a_callback_pickles_if_its_function_does():
    twin = pickle.loads(pickle.dumps(o.Callback(sum, [5, 7], repeats=True)))
    assert (twin.items, twin([7, 7])) == ((5, 7), 14)


@each_argument
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_a_number_that_is_not_finite_is_refused_by_its_place(build, name, value):
    spoilt = ARGUMENTS[build][name].copy()
    # To Transitions, -inf is a forbidden step.
    spoilt.flat[-1] = abs(value) if build is o.Transitions else value
    place = f"{name}[{', '.join('2' * spoilt.ndim)}]"
    with pytest.raises(ValueError, match=re.escape(place)):
        build(**{**ARGUMENTS[build], name: spoilt})


@each_argument
def test_a_wrong_shape_or_type_is_refused_by_name(build, name):
    good = ARGUMENTS[build][name]
    wrong_shapes = [good[None, None], good[:0], 0.5, [[1], [1, 0]]]
    wrong_types = ["text", {}, good.astype(str), good * 1j, np.ma.masked_array(good, True)]
    for bad in wrong_shapes + wrong_types:
        with pytest.raises((ValueError, TypeError), match=name):
            build(**{**ARGUMENTS[build], name: bad})


@pytest.mark.parametrize(
    ("build", "changes", "message"),
    [
        (o.Tasks, {"probability": CUBE * 1.01}, r"probability\[0, 0, 0\] is 1.01.*\[0, 1\]"),
        (o.Tasks, {"probability": -CUBE}, "probability"),
        (o.Tasks, {"repeats": "no"}, "repeats"),
        (o.InformationGain, {"prior": np.ones((3, 3))}, "prior.*positive definite"),
        (o.InformationGain, {"prior": np.diag([1, -1, 1])}, "prior.*positive definite"),
        (o.InformationGain, {"prior": np.diag([1, 0, 1])}, "prior.*positive definite"),
        (o.InformationGain, {"prior": np.tri(3)}, "prior must be symmetric"),
        (o.InformationGain, {"prior": np.eye(2)}, "prior"),
        (o.InformationGain, {"noise": ROW}, r"noise\[2\]"),
        (o.InformationGain, {"noise": [1e-200]}, "noise"),
        (o.InformationGain, {"matrices": CUBE * 1e200}, "matrices"),
        (o.Cascade, {"probability": TABLE[:2]}, "probability has 2 rows, but reward has 3"),
        (o.Cascade, {"probability": TABLE * 2}, "probability"),
        (o.Cascade, {"weights": ROW * 0}, "weights"),
        (o.Cascade, {"weights": -ROW}, "weights"),
        (o.Cascade, {"reward": ROW * 1.7e308}, "reward"),
        (o.Recommender, {"satisfaction": ROW * 2}, "satisfaction"),
        (o.SearchTracking, {"detection": ROW * 2}, "detection"),
        (o.SearchTracking, {"times": ROW[:2]}, "times"),
        (o.SearchTracking, {"penalty": np.inf}, "penalty"),
        (o.Graph, {"weights": TABLE[:2]}, "weights"),
        (o.Graph, {"weights": sparse.csr_array(-TABLE), "combine": "coverage"}, r"weights\[0, 0\]"),
        (o.Graph, {"weights": TABLE * 1e308}, "weights"),
        (o.Graph, {"weights": TABLE * 2, "combine": "coverage"}, "weights"),
        (o.Graph, {"combine": "product"}, "combine"),
        (o.Coverage, {"covers": TABLE / 2}, "covers"),
        (o.Coverage, {"weights": -ROW}, "weights"),
        (o.Coverage, {"discount": [1, 0.5, 0.6]}, r"discount\[2\]"),
        (o.Coverage, {"weights": ROW * 1e200, "discount": [1e200]}, "weights"),
        (o.Coverage, {"durations": ROW}, "durations and horizon go together"),
        (o.Coverage, {"durations": ROW, "horizon": 1}, "not both"),
        (o.Coverage, {"discount": None, "durations": -ROW, "horizon": 1}, r"durations\[0\]"),
        (o.Coverage, {"discount": None, "durations": ROW[:2], "horizon": 1}, "durations"),
        (o.Coverage, {"discount": None, "durations": ROW, "horizon": 0}, "horizon"),
        (o.Relevance, {"scores": ROW * 1e308}, "scores"),
        (o.Relevance, {"discount": [1, 2]}, r"discount\[1\]"),
        (o.FacilityLocation, {"weights": ROW[:2]}, "weights"),
        (o.FacilityLocation, {"weights": -ROW}, r"weights\[0\]"),
        (o.FacilityLocation, {"similarity": TABLE * 1e308}, "similarity"),
        (o.FacilityLocation.from_embeddings, {"neighbours": 0}, "neighbours"),
        (o.MMR, {"scores": ROW[:2]}, "scores"),
        (o.MMR, {"diversity": 1.5}, "diversity must be at most 1"),
        (o.MMR, {"embeddings": [[1, 0], [0, 1], [1]]}, "row 2 of embeddings"),
        (o.Transitions, {"weights": TABLE[:2]}, "weights"),
    ],
)
def test_data_that_break_a_rule_are_refused_by_name(build, changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build(**{**ARGUMENTS[build], **changes})


@pytest.mark.parametrize(
    "changes",
    [{"function": 3}, {"reorder": 3}, {"batched": 1}, {"cache": None}, {"properties": ["convex"]}],
)
def test_a_callbacks_bad_option_is_refused_by_name(changes):
    with pytest.raises((ValueError, TypeError), match=next(iter(changes))):
        o.Callback(**{"function": len, "items": 3, **changes})


@pytest.mark.parametrize(
    "rows", [[0, 1], [[0.5]], [[3]], [[-2]], [[2**32]], [[-1, 0]], [[1, 1]], [[0, 1, 2]], [[0], []]]
)
def test_evaluate_refuses_rows_that_are_no_sequences(rows):
    with pytest.raises((ValueError, TypeError), match="rows"):
        o.Tasks(CUBE[:2], repeats=False).evaluate(rows)


def test_evaluate_takes_any_integer_array_even_an_empty_one():
    objective = o.Graph(TABLE)
    assert objective.evaluate(np.array([[0, 1], [2, 2]], dtype=np.uint8).T).tolist() == [2, 2]
    assert objective.evaluate(np.empty((0, 3), dtype=int)).tolist() == []
    assert objective.evaluate([[], []]).tolist() == [0, 0]


@each_class
@pytest.mark.parametrize(
    "labels",
    [
        ["007", "NA", ""],
        [2, 0, 1],
        [(1, 2), None, 2.5],
        np.array(["x", "y", "z"]),
        pd.Index([9, 8, 7]),
    ],
)
def test_labels_stand_for_indices_everywhere(build, labels):
    plain, labelled = build(**ARGUMENTS[build]), build(**ARGUMENTS[build], items=labels)
    assert (plain.items, labelled.items) == ((0, 1, 2), tuple(labels))
    assert labelled([labels[2], labels[0]]) == plain([2, 0])
    result = seqmax.maximize(labelled, 2, prefix=[labels[2]], exclude={labels[0]}, seed=0)
    assert result.indices == seqmax.maximize(plain, 2, prefix=[2], exclude=[0], seed=0).indices
    assert result.sequence == tuple(labels[index] for index in result.indices)


@pytest.mark.parametrize(
    "labels",
    [["a", "b"], ["a", "b", "a"], "abc", {"a", "b", "c"}, [[1], [2], [3]], [1, 2, np.nan], 4, 3.5],
)
def test_bad_labels_are_refused(labels):
    with pytest.raises((ValueError, TypeError), match="items"):
        o.Graph(TABLE, items=labels)


@pytest.mark.parametrize("sequence", [[3], [-1], [0.5], ["0"], [[0]], [0, 0], [0, 1, 2], 0, {0, 1}])
def test_a_sequence_that_has_no_value_is_refused(sequence):
    objective = o.Tasks(CUBE[:2], repeats=False)
    for score in (objective, objective.gains):
        with pytest.raises((ValueError, TypeError), match="sequence"):
            score(sequence)
