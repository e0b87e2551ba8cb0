"""The twelve studies at the paper's size.

Stored runs are tied to the names and arguments here: changing one makes old folders unusable.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from seqmax import generators
from seqmax._reproduce.movielens import fingerprint
from seqmax._solvers.by_name import SOLVERS
from seqmax._solvers.gsemo import gsemo, paper_iterations
from seqmax._solvers.omega import omega
from seqmax.experiments import Solver, Study
from seqmax.experiments._study import Setting
from seqmax.objectives import Graph, Objective

CONVERGENCE_DEGREE = 5
DAG_ITEMS, DAG_K = 30, 5
FIGURE_SOLVERS = ("gsemo_star", "gsemo_to_omega")

_Instance = tuple[Objective, int]
_Rng = np.random.Generator


@dataclass(frozen=True)
class Design:
    """One study of the paper. `quick` is the (settings, instances) that a quick look runs."""

    name: str
    table: int
    title: str
    parameter: str
    settings: tuple[Setting, ...]
    instances: int
    generate: Callable[..., _Instance]
    solvers: tuple[str, ...]
    quick: tuple[int, int]
    decimals: int = 4
    ratio_table: int | None = None
    same_draws: bool = False

    @property
    def needs_movielens(self) -> bool:
        return self.generate is _fixed

    def study(self, seed: int, graphs: Mapping[str, Graph]) -> Study:
        generate, parameters = self.generate, {}
        if self.needs_movielens:
            generate = partial(generate, graph=graphs[self.name])
            parameters = {"movielens": fingerprint(graphs[self.name])}
        history = (CONVERGENCE_DEGREE,) if self.parameter == "d" else False
        return Study(
            self.name,
            generate,
            self.settings,
            {name: _solver(name, history) for name in self.solvers},
            self.instances,
            seed=seed,
            same_draws=self.same_draws,
            parameters=parameters,
        )


def _solver(name: str, history: bool | tuple[int]) -> Solver:
    variants = {
        "gsemo": Solver(gsemo, history=history),
        "gsemo_k": Solver(gsemo, options=_cap_at_k, history=history),
        "gsemo_star": Solver(gsemo, options=_smaller_budget),
        "gsemo_to_omega": Solver(gsemo, options=_until_omega),
    }
    return variants.get(name) or Solver(SOLVERS[name])


def _cap_at_k(objective: Objective, k: int) -> dict[str, Any]:
    return {"max_length": k}


def _smaller_budget(objective: Objective, k: int) -> dict[str, Any]:
    return {"iterations": paper_iterations(objective, k, max_length=k)}


def _until_omega(objective: Graph, k: int) -> dict[str, Any]:
    # The same items in another topological order may be worth a rounding error less.
    return {"target": omega(objective, k, progress=False).value * (1 - 1e-12)}


def _size(parameter: str, setting: int) -> tuple[int, int]:
    return (500, setting) if parameter == "k" else (setting, 20)


def _tasks(setting: int, rng: _Rng, *, parameter: str) -> _Instance:
    n, k = _size(parameter, setting)
    return generators.tasks(n, k, seed=rng), k


def _information_gain(setting: int, rng: _Rng, *, parameter: str) -> _Instance:
    n, k = _size(parameter, setting)
    return generators.information_gain(n, k, seed=rng), k


def _recommender(setting: int, rng: _Rng, *, parameter: str) -> _Instance:
    n, k = _size(parameter, setting)
    return generators.recommender(n, decimals=2, seed=rng), k


def _search(slope: float, rng: _Rng, *, n: int, k: int, paths: int) -> _Instance:
    return generators.search_tracking(n, paths=paths, slope=slope, seed=rng), k


def _dag(degree: int, rng: _Rng, *, combine: Literal["sum", "coverage"]) -> _Instance:
    return generators.dag(DAG_ITEMS, degree, combine=combine, seed=rng), DAG_K


def _fixed(k: int, rng: _Rng, *, graph: Graph) -> _Instance:
    return graph, k


def _by_size(
    name: str, table: int, title: str, generate: Callable[..., _Instance], *rest: str, same: bool
) -> list[Design]:
    sweeps = [("k", "n = 500", range(10, 31, 2)), ("n", "k = 20", range(100, 1001, 100))]
    return [
        Design(
            f"{name}-{parameter}",
            table + offset,
            f"{title}, {fixed}",
            parameter,
            tuple(settings),
            instances=50,
            generate=partial(generate, parameter=parameter),
            solvers=("gsemo", "gsemo_k", *rest, "greedy", "maximize"),
            quick=(2, 2),
            same_draws=same,
        )
        for offset, (parameter, fixed, settings) in enumerate(sweeps)
    ]


def _by_slope(name: str, table: int, n: int, k: int, paths: int, ratios: int | None) -> Design:
    optimum = ("exact",) if ratios else ()
    return Design(
        name,
        table,
        f"Search and tracking, n = {n}, k = {k}, {paths} paths",
        "m",
        (-1, -0.8, -0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6, 0.8, 1),
        instances=1000,
        generate=partial(_search, n=n, k=k, paths=paths),
        solvers=(*optimum, "gsemo", "gsemo_k", "generalized_greedy", "greedy", "maximize"),
        quick=(11, 2),
        decimals=3,
        ratio_table=ratios,
    )


def _on_graphs(combine: Literal["sum", "coverage"], table: int, ratios: int) -> list[Design]:
    solvers = ("exact", "gsemo", "gsemo_k", "omega", "greedy", "maximize")
    synthetic = Design(
        f"dag-{combine}",
        table,
        f"Random DAGs, {combine}, n = {DAG_ITEMS}, k = {DAG_K}",
        "d",
        tuple(range(1, 11)),
        instances=50,
        generate=partial(_dag, combine=combine),
        solvers=solvers + FIGURE_SOLVERS,
        quick=(10, 5),
        ratio_table=ratios,
    )
    real = Design(
        f"movielens-{combine}",
        table + 1,
        f"MovieLens 1M, {combine}",
        "k",
        tuple(range(2, 11)),
        instances=10,
        generate=_fixed,
        solvers=solvers,
        quick=(4, 2),
    )
    return [synthetic, real]


# The paper's information-gain and recommender rows move with k far more smoothly than fresh
# samples could, so those studies keep their draws from one setting to the next.
DESIGNS = {
    design.name: design
    for design in [
        *_by_size("tasks", 1, "Accomplishing tasks", _tasks, same=False),
        *_by_size("information-gain", 3, "Information gain", _information_gain, same=True),
        _by_slope("search-small", 5, n=20, k=10, paths=40, ratios=13),
        _by_slope("search-large", 6, n=50, k=20, paths=80, ratios=None),
        *_by_size("recommender", 7, "Recommender", _recommender, "generalized_greedy", same=True),
        *_on_graphs("sum", 9, ratios=14),
        *_on_graphs("coverage", 11, ratios=15),
    ]
}
