"""Large problems work, and those past a limit or the memory get an error, never an abort."""

import sys

import pytest
from scipy import sparse

import child_process
import every_solver
import seqmax
from seqmax import objectives

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and caps memory")


@every_solver.each(every_solver.FOR_FUNCTIONS)
def test_n_and_k_past_their_limits_are_refused(solve):
    with pytest.raises(ValueError, match="k must be at most 10,000"):
        solve(objectives.Tasks([[0.5]]), 10_001)
    for items in (10_000_001, 10**30, range(10**30)):
        with pytest.raises(ValueError, match=r"items must .* at most 10,000,000"):
            solve(len, 2, items=items)


@pytest.mark.parametrize("build", [objectives.Graph, objectives.Coverage])
def test_a_sparse_matrix_past_the_limit_is_refused(build):
    with pytest.raises(ValueError, match="at most 10,000,000"):
        build(sparse.coo_array((10**12, 10**12)))


@pytest.mark.parametrize("name", ["greedy", "maximize", "exact"])
def test_k_in_the_thousands_works(name):
    result = every_solver.ALL[name](objectives.Tasks([[1e-4], [2e-4]]), 2000)
    assert result.value == pytest.approx(1 - (1 - 2e-4) ** 2000)
    assert result.front[-1] == (result.sequence, result.value)
    assert 200_000 < sum(len(sequence) for sequence, _ in result.front) < 260_000


def test_gsemo_takes_k_in_the_thousands():
    objective = objectives.Tasks([[1e-4], [2e-4]])
    result = seqmax.gsemo(objective, 2000, iterations=20_000, initial=[0] * 2000, seed=0)
    assert objective([0] * 2000) < result.value == objective(result.sequence)


CAPPED = """
import resource, sys
import numpy as np
from scipy import sparse
import seqmax
from seqmax.objectives import *

def allow(megabytes):
    with open("/proc/self/statm") as file:
        used = int(file.read().split()[0]) * resource.getpagesize()
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), hard))

def try_under_caps(attempts, caps):
    for attempt in attempts:
        for megabytes in caps:
            allow(megabytes)
            try:
                attempt()
                print("done")
                break
            except MemoryError:
                print("refused")
    allow(1000)
    print(seqmax.maximize(sum, 2, items=4).value)

rng = np.random.default_rng(0)
"""

MANY_ITEMS = """
table, cube = rng.random((200_000, 8)), rng.random((40, 5000, 10))
edges = sparse.eye(300_000, k=1, format="csr")
cascade, graph, tasks = Cascade(table[:, 0], table), Graph(edges), Tasks(cube)
covers, thin = Coverage(edges), Tasks([[1e-5] * 500])
attempts = [
    lambda: Cascade(table[:, 0], table),
    lambda: Tasks(cube),
    lambda: InformationGain(np.ones((500, 1, 200)), np.eye(200), [1]),
    lambda: Graph(edges),
    lambda: Coverage(edges),
    lambda: Callback(len, 10_000_000),
    lambda: seqmax.gsemo(thin, 10_000, initial=[0] * 9000, time_limit=0.05),
    lambda: seqmax.maximize(tasks, 5, workers=256, max_evaluations=300_000),
    *(
        lambda solve=solve, objective=objective: solve(objective, 5, time_limit=0.03)
        for solve in (seqmax.maximize, seqmax.gsemo, seqmax.greedy)
        for objective in (cascade, graph, tasks, covers)
    ),
]
try_under_caps(attempts, [2, 12, 24, 60])
"""

WIDE = """
cube = rng.random((2, 3, 500_000))
problems = [Tasks(cube), Tasks(cube[0]), Coverage(sparse.eye(3, 2_000_000))]
attempts = [
    lambda solve=solve, objective=objective: solve(objective, 2, time_limit=0.5)
    for solve in (seqmax.maximize, seqmax.gsemo, seqmax.greedy)
    for objective in problems
]
try_under_caps(attempts, range(2, 100, 3))
"""

LONG = """
tasks = Tasks([[1e-5] * 3])
try_under_caps([lambda: seqmax.maximize(tasks, 2000, time_limit=1)], range(2, 100, 6))
"""

MANY_RULES_AND_TERMS = """
rules = [seqmax.constraints.Requires(item, range(item)) for item in range(1, 900)]
terms = sum(Relevance(rng.random(100_000)) for _ in range(40))
attempts = [
    lambda: seqmax.maximize(Relevance(np.ones(900)), 50, constraints=rules, time_limit=0.1),
    lambda: seqmax.maximize(terms, 50, time_limit=0.1),
]
try_under_caps(attempts, [2, 12, 20, 30, 60, 200])
"""

MANY_BUDGETS = """
scores = Relevance(np.linspace(1, 0, 100_000))
pairs = [seqmax.constraints.Budget(np.arange(100_000) // 2 == pair, 1) for pair in range(500)]
attempts = [lambda: seqmax.maximize(scores, 20, constraints=pairs, time_limit=0.5)]
try_under_caps(attempts, [2, 6, 12, 24, 48, 100])
"""


@linux_only
@pytest.mark.parametrize(
    "script",
    [MANY_ITEMS, WIDE, LONG, MANY_RULES_AND_TERMS, MANY_BUDGETS],
    ids=["many items", "wide", "long", "many rules and terms", "many budgets"],
)
def test_under_a_memory_cap_each_step_works_or_raises_memory_error(script):
    # The allocator must give freed blocks back, or they would be room beyond the cap.
    printed = child_process.output(CAPPED + script, MALLOC_MMAP_THRESHOLD_="131072")
    *outcomes, afterwards = printed.split()
    assert set(outcomes) == {"done", "refused"}
    assert afterwards == "5.0"


LARGE_GRAPH = """
allow(500)
n = 100_000
ends = rng.integers(n, size=(2, 10 * n))
graph = Graph(sparse.coo_array((rng.random(10 * n), tuple(ends)), shape=(n, n)))
rules = {"prefix": [5], "exclude": range(10, 1000)}
greedy, best = seqmax.greedy(graph, 6, **rules), seqmax.maximize(graph, 6, seed=0, **rules)
evolved = seqmax.gsemo(graph, 6, iterations=100_000, seed=0, **rules)
print(0 < greedy.value <= best.value <= best.upper_bound, evolved.value <= best.upper_bound)
"""


@linux_only
def test_a_graph_of_a_million_edges_is_solved_in_500_mb():
    assert child_process.output(CAPPED + LARGE_GRAPH).split() == ["True", "True"]


LONG_RUN = """
tasks = Tasks(rng.random((19, 100, 20)) / 5)
allow(40)
print(seqmax.gsemo(tasks, 10, iterations=20_000_000, seed=0).iterations)
"""


@linux_only
def test_memory_does_not_grow_with_the_iterations():
    assert int(child_process.output(CAPPED + LONG_RUN)) == 20_000_000


LARGE_CASCADE = """
allow(1000)
cascade = Cascade(rng.random(100_000), rng.random((100_000, 50)) / 10)
result = seqmax.maximize(cascade, 10, seed=0)
print(seqmax.greedy(cascade, 10).value <= result.value <= result.upper_bound)
"""


@linux_only
def test_a_cascade_of_100_000_items_is_solved_in_1_gb():
    assert child_process.output(CAPPED + LARGE_CASCADE).split() == ["True"]


ENDLESS_NOVELTY = """
allow(120)
objective = Callback(lambda rows: np.sin(rows[:, 0]) + rows.shape[1], 10**5, batched=True)
print(seqmax.maximize(objective, 8, max_evaluations=4_000_000, seed=0).evaluations)
"""


@linux_only
def test_the_cache_of_a_callback_stays_bounded():
    assert int(child_process.output(CAPPED + ENDLESS_NOVELTY)) == 4_000_000
