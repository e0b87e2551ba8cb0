"""maximize and Optimizer with few calls, against Optuna's TPE and three short searches."""

import functools
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import held_out_functions as functions
import real_data
import seqmax
import short_searches
from tables import Table, at_least, at_most

TARGETS = {100: 0.25, 300: 0.13, 1000: 0.07, 3000: 0.04}
# TPE's own time grows with its trials, and passes a minute a run soon after this many.
MOST_TPE_CALLS = 300


@functools.cache
def by_name():
    return {problem.name: problem for problem in functions.problems()}


def with_maximize(problem, calls, seed):
    return functions.maximize(problem, calls, seed).sequence


def with_optimizer(size, problem, calls, seed):
    shape = {"repeats": problem.repeats, "ordered": problem.ordered, "noisy": problem.noisy}
    optimizer = seqmax.Optimizer(problem.n, problem.k, seed=seed, **shape)
    function = problem.function(seed)
    for done in range(0, calls, size):
        for sequence in optimizer.ask(min(size, calls - done)):
            optimizer.tell(sequence, function(sequence))
    return optimizer.result().sequence


def with_tpe(problem, calls, seed):
    """A categorical parameter for each position. An item that may not repeat counts once."""
    import optuna

    def sequence_of(items):
        return tuple(items if problem.repeats else dict.fromkeys(items))

    def objective(trial):
        items = [trial.suggest_categorical(str(at), range(problem.n)) for at in range(problem.k)]
        return function(sequence_of(items))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    function = problem.function(seed)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=calls)
    return sequence_of([study.best_params[str(at)] for at in range(problem.k)])


def regret(search, calls, name, seed):
    problems = by_name()
    return functions.regret(problems[name], search(problems[name], calls, seed))


def error_of_noisy_value(seed):
    """In standard errors."""
    problems = by_name()
    result = functions.maximize(problems["influence"], 100, seed)
    return (result.value - problems["influence"].value(result.sequence)) / result.standard_error


def run(quick):
    if not real_data.FOLDER.is_dir():
        yield real_data.ABSENT
        return
    problems, seeds = by_name(), range(1 if quick else 20)
    budgets = [100] if quick else list(TARGETS)
    with ProcessPoolExecutor(os.cpu_count(), get_context("spawn")) as pool:

        def by_problem(search, calls, seeds=seeds):
            task = functools.partial(regret, search, calls)
            runs = [pool.map(task, [name] * len(seeds), seeds) for name in problems]
            return [np.mean(list(regrets)) for regrets in runs]

        ours = {calls: by_problem(with_maximize, calls) for calls in budgets}
        tpe = {n: by_problem(with_tpe, n, seeds[:10]) for n in budgets if n <= MOST_TPE_CALLS}
        one, eight = (by_problem(functools.partial(with_optimizer, n), 300) for n in (1, 8))
        errors = np.array(list(pool.map(error_of_noisy_value, range(20 * len(seeds)))))

    rows = [
        [name, *(f"{mean:.2f}" for mean in np.mean(list(measured.values()), 0)[: len(budgets)])]
        for name, measured in short_searches.MEASURED.items()
    ]
    rows.append(["Optuna's TPE", *(f"{np.mean(tpe[n]):.2f}" if n in tpe else "" for n in budgets)])
    rows.append(["maximize", *(at_most(np.mean(ours[n]), TARGETS[n], "{:.3f}") for n in budgets)])
    yield Table("Mean regret", ["Search", *(f"{n:,} calls" for n in budgets)], rows)
    rows = [
        [f"{search}, {calls:,} calls", *(f"{mean:z.2f}" for mean in means)]
        for search, results in (("maximize", ours), ("TPE", tpe))
        for calls, means in results.items()
    ]
    yield Table("By problem", ["Search", *problems], rows)
    rows = [
        [
            "More regret at 300 calls, asking eight at a time",
            at_most(np.mean(eight) - np.mean(one), 0.03, "{:.3f}"),
        ],
        [
            "Noisy runs with the truth within two standard errors",
            at_least(np.mean(abs(errors) < 2), 0.9, "{:.1%}"),
        ],
    ]
    yield Table("Batches and noise", ["What", "Measured"], rows)
