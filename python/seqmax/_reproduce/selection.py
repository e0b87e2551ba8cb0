"""The part of the paper's studies that one call asks for."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence

from seqmax._reproduce.studies import DESIGNS, Design
from seqmax.experiments import Study
from seqmax.objectives import Graph


def choose_designs(names: Sequence[str], solvers: Collection[str] | None) -> list[Design]:
    """The named studies (default: all), with only the given solvers (default: all)."""
    _require_known("study", names, DESIGNS)
    designs = [design for name, design in DESIGNS.items() if name in names or not names]
    if solvers is None:
        return designs
    _require_known("solver", solvers, dict.fromkeys(s for d in DESIGNS.values() for s in d.solvers))
    chosen = [
        dataclasses.replace(design, solvers=kept)
        for design in designs
        if (kept := tuple(name for name in design.solvers if name in solvers))
    ]
    if not chosen:
        raise ValueError(f"none of these studies runs {' or '.join(solvers)}")
    return chosen


def sized_study(
    design: Design, graphs: Mapping[str, Graph], *, seed: int, instances: int | None, quick: bool
) -> Study:
    """A quick look is the start of the full study, so the full one later reuses its runs."""
    settings, default = design.quick if quick else (len(design.settings), design.instances)
    return dataclasses.replace(
        design.study(seed, graphs),
        settings=design.settings[:settings],
        instances=default if instances is None else instances,
    )


def _require_known(kind: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"there is no {kind} {name!r}; choose from {', '.join(known)}")
