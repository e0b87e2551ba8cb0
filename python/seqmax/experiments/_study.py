"""What a study is, and the seeds that follow from it."""

import hashlib
import json
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from seqmax._validation import flag, integer

Setting = int | float | str | tuple["Setting", ...]


@dataclass(frozen=True)
class Solver:
    """A solver that needs more than `functools.partial` can give it.

    Args:
        function: The solver, as for `Study`.
        options: A function of `(objective, k)` that returns keyword arguments which depend on the
            instance. It is not timed.
        history: Whether to keep each run's improvements: True, or the settings to keep them for.

    Raises:
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> from seqmax.experiments import Solver
        >>> gsemo_k = Solver(seqmax.gsemo, options=lambda objective, k: {"max_length": k})
    """

    function: Callable[..., Any]
    _: KW_ONLY
    options: Callable[[Any, int], Mapping[str, Any]] | None = None
    history: bool | Collection[Setting] = False

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"a solver must be a function; got {self.function!r}")
        if self.options is not None and not callable(self.options):
            raise TypeError("options must be a function of (objective, k); bind others by partial")
        if not isinstance(self.history, bool):
            object.__setattr__(self, "history", _settings(self.history, "history"))


@dataclass(frozen=True)
class Study:
    """Every solver, on the same random instances, at every setting.

    An instance's seed is a hash of the study's seed and name, the setting and the instance's
    number. A run's seed adds the solver's name.

    Args:
        name: Names the study in the results, and enters its seeds.
        generate: A function of `(setting, rng)` that returns `(objective, k)`. All its randomness
            must come from `rng`, a numpy `Generator`.
        settings: Numbers, strings, or tuples of them.
        solvers: By name, functions `solver(objective, k)` that return a `Result` or a sequence of
            items. Those that take `seed` get the run's seed, and those that take `progress` get
            False.
        instances: The number of instances at each setting.
        seed: Another value gives other instances and runs.
        same_draws: Whether instance i gets the same random numbers at every setting, so that trends
            are less noisy.
        parameters: Anything else that the results depend on, such as the version of your data.
            Resuming after a change to it is refused.

    Raises:
        ValueError: If there are no settings, solvers or instances.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> from seqmax import experiments
        >>> def generate(n, rng):
        ...     return seqmax.objectives.Relevance(rng.permutation(n)), 2
        >>> study = experiments.Study("top two", generate, [4], {"greedy": seqmax.greedy}, 2)
    """

    name: str
    generate: Callable[[Any, np.random.Generator], tuple[Any, int]]
    settings: Collection[Setting]
    solvers: Mapping[str, Callable[..., Any] | Solver]
    instances: int
    _: KW_ONLY
    seed: int = 0
    same_draws: bool = False
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise TypeError(f"name must be a string; got {self.name!r}")
        if not callable(self.generate):
            raise TypeError("generate must be a function of (setting, rng)")
        for argument in ("solvers", "parameters"):
            given = getattr(self, argument)
            if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
                raise TypeError(f"{argument} must be a dict whose keys are names")
        for name, solver in self.solvers.items():
            if not (callable(solver) or isinstance(solver, Solver)):
                raise TypeError(f"solvers[{name!r}] must be a function; got {solver!r}")
        checked = {
            "settings": _settings(self.settings, "settings"),
            "solvers": dict(self.solvers),
            "instances": integer("instances", self.instances, low=1),
            "seed": integer("seed", self.seed),
            "same_draws": flag("same_draws", self.same_draws),
            "parameters": dict(self.parameters),
        }
        for argument, value in checked.items():
            if argument in ("settings", "solvers") and not value:
                raise ValueError(f"{argument} must not be empty")
            object.__setattr__(self, argument, value)


def solver_named(study: Study, name: str) -> Solver:
    solver = study.solvers[name]
    return solver if isinstance(solver, Solver) else Solver(solver)


def instance_seed(study: Study, setting: Setting, instance: int) -> int:
    return _hash(study.seed, study.name, None if study.same_draws else setting, instance)


def run_seed(study: Study, setting: Setting, instance: int, solver: str) -> int:
    return _hash(study.seed, study.name, setting, instance, solver)


def _hash(*identity: object) -> int:
    text = json.dumps(_whole(identity), separators=(",", ":"))
    # 48 bits survive every JSON reader and spreadsheet.
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6], "big")


def _whole(value: object) -> object:
    """1.0 and 1 are the same setting, so they must give the same seed."""
    if isinstance(value, tuple):
        return [_whole(part) for part in value]
    return int(value) if isinstance(value, int | float) and value == int(value) else value


def _settings(values: object, name: str) -> tuple[Setting, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list of settings; got {values!r}")
    settings: dict[Setting, None] = {}
    for value in values:
        setting = _setting(value, name)
        if setting in settings:
            raise ValueError(f"{name} holds {setting!r} twice")
        settings[setting] = None
    return tuple(settings)


def _setting(value: object, name: str) -> Setting:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, tuple):
        return tuple(_setting(part, name) for part in value)
    if not isinstance(value, int | float | str):
        raise TypeError(f"{name} must hold numbers, strings or tuples of them; got {value!r}")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{name} must be finite; got {value}")
    return value
