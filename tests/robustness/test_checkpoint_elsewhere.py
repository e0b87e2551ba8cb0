"""A run resumes where its arrays differ in a last bit, or where no start can be found again."""

import numpy as np
import pytest

import seqmax
from seqmax.constraints import Budget, MinLength, Travel
from seqmax.objectives import Coverage, FacilityLocation, Relevance

COVERS = np.random.default_rng(0).random((60, 200)) < 0.03
RUNS = {
    "maximize": lambda count, *given, **more: seqmax.maximize(
        *given, max_evaluations=count, **more
    ),
    "gsemo": lambda count, *given, **more: seqmax.gsemo(*given, iterations=count, **more),
}
PROBLEMS = {
    "discount": lambda numbers: (Coverage(COVERS, discount=numbers[:30]), []),
    "matrix": lambda numbers: (
        FacilityLocation(np.outer(numbers, numbers[::-1]) * COVERS[:, :60]),
        [],
    ),
    "budget": lambda numbers: (Coverage(COVERS), [Budget(numbers, 0.9)]),
    "factor": lambda numbers: (float(numbers[22]) * Coverage(COVERS) + Relevance(numbers), []),
}


@pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)
@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_last_bits_may_differ_but_an_edit_is_refused(tmp_path, run, problem, kind):
    def solve(numbers, count):
        objective, rules = problem(numbers)
        options = {"constraints": rules, "seed": 3, "checkpoint": tmp_path / "run"}
        return objective, run(count, objective, 15, **options)

    numbers = (0.97 ** np.arange(60)).astype(kind)
    rounded, edited = numbers.copy(), numbers.copy()
    rounded[::11], edited[29] = np.nextafter(numbers[::11], 0), 0.999 * numbers[29]
    first = solve(numbers, 500)[1]
    with pytest.raises(ValueError, match="another problem"):
        solve(edited, 1000)
    objective, later = solve(rounded, 1000)
    assert later.value == objective(later.sequence) >= first.value * (1 - 1e-6)
    assert later.evaluations >= first.evaluations


def needle():
    """Budgets that fix six sums to those of one sequence, which no search is likely to meet."""
    rng = np.random.default_rng(1)
    planted, costs = rng.permutation(60)[:30].tolist(), rng.integers(1, 10_000, (6, 60))
    budgets = [Budget(row, row[planted].sum()) for row in [*costs, *(10_000 - costs)]]
    return planted, [*budgets, MinLength(30)]


def test_the_stored_answer_is_a_start(tmp_path):
    planted, rules = needle()
    options = {"constraints": rules, "seed": 0, "checkpoint": tmp_path / "run"}
    scores = Relevance(np.arange(60))
    seqmax.maximize(scores, 30, initial=planted, max_evaluations=1000, **options)
    assert seqmax.maximize(scores, 30, max_evaluations=5000, **options).value == sum(planted)


def test_an_optimizer_goes_on_where_its_costs_differ_in_a_last_bit(tmp_path):
    def opened(costs):
        return seqmax.Optimizer(9, 3, constraints=[Budget(costs, 2)], checkpoint=tmp_path / "run")

    costs = 0.9 ** np.arange(9)
    opened(costs).tell([4, 5], 1.0)
    assert opened(np.nextafter(costs, 0)).result().sequence == (4, 5)
    with pytest.raises(ValueError, match="another problem"):
        opened(costs * 1.001)


def test_a_zero_may_be_a_rounding_error_elsewhere(tmp_path):
    places = np.random.default_rng(0).random(30)
    exact = abs(places[:, None] - places)

    def solve(distances):
        rules, path = [Travel(distances, 0.5)], tmp_path / "run"
        return seqmax.maximize(Relevance(places), constraints=rules, seed=0, checkpoint=path)

    assert solve(exact).value == solve(exact + 1e-16 * np.eye(30)).value
