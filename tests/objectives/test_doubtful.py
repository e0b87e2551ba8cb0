"""Objectives that can hardly mean what was meant, and arguments of an unusual form."""

import numpy as np
import pandas as pd
import pytest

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
