"""Real inputs: an event log, a graph with cycles, test prioritisation and set cover."""

import json
import subprocess
import sysconfig
from pathlib import Path

import real_data
import runs
import seqmax
from measure import timed
from seqmax.objectives import Coverage, Graph
from tables import Table, at_least, at_most, equal_to, percent


def row(name, result, seconds, floor, source):
    value = at_least(round(result.value, 4), round(floor, 4), "{:.4f}")
    return [name, value, source, percent(result.gap), f"{seconds:.2f} s"]


def event_log(quick):
    ratings, k = real_data.FOLDER / "movielens-small" / "ratings.csv", 3 if quick else 10
    graph = Graph.from_events(ratings, min_item_count=100)
    by_text = {str(item): item for item in graph.items}
    value = graph([by_text[item] for item in ("296", "356", "318", "593", "2571")])
    yield ["movielens-small, a given sequence", equal_to(value, 5.449065, 6), "", "", ""]

    command = [Path(sysconfig.get_path("scripts"), "seqmax"), "solve", "events", ratings]
    command += ["-k", str(k), "--min-item-count", "100", "--seed", "1", "--json"]
    output, seconds = timed(subprocess.check_output, command)
    answer, (baseline, floor) = json.loads(output), runs.best_baseline(graph, k)
    value = at_least(round(answer["value"], 4), round(floor, 4), "{:.4f}")
    costs = percent(answer["gap"]), at_most(seconds, 5, "{:.2f} s")
    yield [f"movielens-small, the command, k={k}", value, baseline, *costs]


def graph_with_cycles(quick):
    k = 3 if quick else 10
    graph = Graph(real_data.movielens_weights(cycles=True))
    run = timed(seqmax.maximize, graph, k, seed=1, progress=False)
    acyclic = seqmax.exact(Graph(real_data.movielens_weights()), k, progress=False)
    name = f"MovieLens 1M with cycles, k={k}"
    yield row(name, *run, acyclic.value, "the DAG's optimum")
    yield row(name, *run, seqmax.sequence_greedy(graph, k, progress=False).value, "sequence_greedy")


def prioritisation(quick):
    discount = [(20 - position) / 20 for position in range(20)]
    pairs = real_data.FOLDER / "commons-lang-coverage.csv"
    lines = Coverage.from_pairs(pairs, item="test", element="line", discount=discount)
    limit = 0.2 if quick else None
    run = timed(seqmax.maximize, lines, 20, seed=1, time_limit=limit, progress=False)
    yield row("commons-lang, k=20", *run, 11144.3, "greedy")


def set_cover(quick):
    limit = 0.2 if quick else 10
    sets = Coverage.from_pairs(real_data.FOLDER / "scpe1.csv")
    run = timed(seqmax.maximize, sets, 5, seed=1, time_limit=limit, progress=False)
    yield row(f"scpe1, k=5, time_limit={limit}", *run, 50, "a full cover")


def run(quick):
    if not real_data.FOLDER.is_dir():
        yield real_data.ABSENT
        return
    parts = (event_log, graph_with_cycles, prioritisation, set_cover)
    rows = [row for part in parts for row in part(quick)]
    yield Table("maximize on real inputs", ["Input", "Value", "Target from", "Gap", "Time"], rows)
