"""Objectives that can hardly mean what was meant, and arguments of an unusual form."""

import numpy as np
import pandas as pd
import pytest

from seqmax.constraints import Travel
from seqmax.objectives import FacilityLocation, Graph, Relevance, Transitions

PLACES = np.array([0, 1, 2, 10.0])
DISTANCES = abs(PLACES[:, None] - PLACES)


def test_negated_distances_get_a_warning():
    with pytest.warns(UserWarning, match="no entry of similarity is positive"):
        FacilityLocation(-DISTANCES)


@pytest.mark.parametrize("triangle", [np.triu, np.tril])
def test_penalties_in_one_triangle_get_a_warning(triangle):
    with pytest.warns(UserWarning, match="both directions"):
        Graph(triangle(1.5 - DISTANCES))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [FacilityLocation, Graph, Transitions])
def test_a_series_of_rows_is_a_matrix(kind):
    matrix = 1 - DISTANCES / 10
    assert kind(pd.Series(list(matrix)))([2, 0]) == kind(matrix)([2, 0])


def test_a_sum_may_have_thousands_of_terms():
    assert sum(Relevance([1, term]) for term in range(4000))([1]) == sum(range(4000))


def test_rounding_does_not_hide_negated_distances():
    with pytest.warns(UserWarning, match="no entry of similarity is positive"):
        FacilityLocation(1e-15 * np.eye(4) - DISTANCES)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Relevance(np.ones(4)) - Graph(np.triu(DISTANCES)),
        lambda: Graph.from_edges([("a", "c", -5), ("b", "c", -5), ("c", "d", -5)]),
        lambda: Transitions(-np.tril(DISTANCES)),
        lambda: -Transitions(np.triu(DISTANCES)),
        lambda: Travel(np.triu(DISTANCES), 5),
    ],
)
def test_other_ways_to_give_each_pair_once_get_the_warning(make):
    with pytest.warns(UserWarning, match="both directions"):
        make()


@pytest.mark.filterwarnings("error")
def test_both_directions_and_rewards_in_one_get_no_warning():
    assert (-Graph(DISTANCES) - Transitions(DISTANCES) + Graph(np.triu(DISTANCES)))([0, 3]) == -10


@pytest.mark.filterwarnings("error")
def test_masked_similarities_get_no_warning():
    assert FacilityLocation([[1, -1e9], [-1e9, 1]])([0]) == 1
