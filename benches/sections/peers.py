"""seqmax against DEAP and pymoo: value against wall time on the six workloads."""

from pathlib import Path

from matplotlib.figure import Figure

import peer_solvers
import runs
import seqmax
from tables import Table

ROOT = Path(__file__).resolve().parents[2]
STYLES = {
    "seqmax.maximize": {"color": "#0072b2", "zorder": 4},
    "seqmax.gsemo": {"color": "#009e73", "zorder": 3},
    "DEAP": {"color": "#d55e00", "linestyle": "--"},
    "pymoo": {"color": "#cc79a7", "linestyle": "-."},
}


def curves_of(name, quick, seconds):
    """For each solver, (seconds, value) at each improvement and at the end."""
    curves = {}
    for solver in (seqmax.maximize, seqmax.gsemo):
        result, spent = runs.solved(solver, quick, 0, name)
        # Whatever the solver's own clock left out counts as time before the first answer.
        late = max(0.0, spent - result.seconds)
        steps = [(step.seconds + late, step.value) for step in result.history]
        curves[f"seqmax.{solver.__name__}"] = [*steps, (spent, result.value)]
    for label, peer in (("DEAP", peer_solvers.deap), ("pymoo", peer_solvers.pymoo)):
        steps = peer(runs.workloads(quick, 0)[name], seconds)
        curves[label] = [*steps, (max(seconds, steps[-1][0]), steps[-1][1])]
    return curves


def row(name, curves):
    finals = {label: curve[-1][1] for label, curve in curves.items()}
    goal = max(finals["DEAP"], finals["pymoo"]) * (1 - 1e-12)
    cells = [name, *(f"{value:.6f}" for value in finals.values())]
    for label in ("peer", "seqmax.maximize", "seqmax.gsemo"):
        steps = curves["DEAP"] + curves["pymoo"] if label == "peer" else curves[label]
        times = [seconds for seconds, value in steps if value >= goal]
        cells.append(f"{min(times):.3f}" if times else "never")
    return cells


def plot(curves_by_workload, path):
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    axes = figure.subplots(2, 3)
    for ax, (name, curves) in zip(axes.flat, curves_by_workload.items(), strict=True):
        for label, curve in curves.items():
            ax.step(*zip(*curve, strict=True), where="post", label=label, **STYLES[label])
            ax.plot(*curve[-1], "o", color=STYLES[label]["color"], markersize=4)
        # Show the range in which the solvers differ, not the climb from zero.
        finals = [curve[-1][1] for curve in curves.values()]
        span = max(3 * (max(finals) - min(finals)), 0.03 * max(finals))
        span = min(span, 1.1 * (max(finals) - curves["DEAP"][0][1])) or span
        ax.set(title=name, xscale="log", ylim=(max(finals) - span, max(finals) + span / 12))
        ax.set_xlim(left=min(1e-4, *(curve[-1][0] / 2 for curve in curves.values())))
        ax.grid(alpha=0.25)
    figure.supxlabel("Wall time in seconds (a dot marks the end of a run)", fontsize="medium")
    figure.supylabel("Best value so far", fontsize="medium")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def run(quick):
    seconds = 0.15 if quick else 2.0
    peer_solvers.pymoo(runs.workloads(quick, 0)["tasks"], 0)  # its first run imports modules
    curves = {name: curves_of(name, quick, seconds) for name in runs.workloads(quick, 0)}
    header = ["Workload", *STYLES, *(f"{who}, s" for who in ("Peer", "maximize", "gsemo"))]
    title = f"Final values (peers get {seconds:g} s), and the time to reach the better peer's"
    yield Table(title, header, [row(name, curves[name]) for name in curves])
    path = Path("build" if quick else "docs/images", "peers.png")
    plot(curves, ROOT / path)
    yield f"The plot is in {path}."
