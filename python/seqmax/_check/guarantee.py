"""Which of the theorems of Qian et al. applies to what was found."""

import math
from collections.abc import Mapping

from seqmax._check.report import Curvature, Guarantee, Verdict

_PREFIX_CLASS = ("prefix_monotone", "prefix_submodular")
_CONSTANT_CLASSES = (
    ("prefix_monotone", "suffix_monotone", "prefix_submodular"),
    ("weakly_monotone", "strongly_submodular"),
)


def no_guarantee(reason: str, iterations: int, properties: tuple[str, ...] = ()) -> Guarantee:
    text = f"none: {reason}. The {iterations:,} iterations of gsemo are only a default."
    return Guarantee(None, False, properties, iterations, text)


def guarantee(
    verdicts: Mapping[str, Verdict], curvature: Curvature | None, iterations: int, empty: float
) -> Guarantee:
    """The best guarantee for an objective with repeats, checked up to length 2k - 1."""

    def unrefuted(names: tuple[str, ...]) -> bool:
        return all(verdicts[name].holds is not False for name in names)

    options = [(1 - 1 / math.e, "1 - 1/e", names) for names in _CONSTANT_CLASSES]
    # An estimate of the curvature is too low, so a ratio made from it would promise too much.
    if curvature is not None and curvature.exact and math.isfinite(curvature.value):
        sigma = curvature.value
        ratio = -math.expm1(-sigma) / sigma if sigma > 0 else 1.0
        if not math.isclose(sigma, 1) or not unrefuted(_CONSTANT_CLASSES[0]):
            options.append((ratio, "(1 - e^-curvature) / curvature", _PREFIX_CLASS))
    options = [option for option in options if unrefuted(option[2])]
    if not options and unrefuted(_PREFIX_CLASS):
        reason = "the share (1 - e^-curvature) / curvature needs an exact, finite curvature"
        return no_guarantee(reason, iterations, _PREFIX_CLASS)
    if not options:
        return no_guarantee("the objective is in no class that has one", iterations)

    ratio, formula, names = max(options, key=lambda option: option[0])
    proved = all(verdicts[name].holds for name in names)
    basis = f"{', '.join(names[:-1])} and {names[-1]}"
    premise = f"as f is {basis}" if proved else f"if f is {basis} (only sampled)"
    goal = "the optimum" if empty == 0 else "the optimum's gain over the empty sequence"
    text = (
        f"{premise}, gsemo reaches {formula} = {math.floor(ratio * 1000 + 1e-9) / 10}% of {goal}"
        f" within {iterations:,} iterations in expectation."
    )
    return Guarantee(ratio, proved, names, iterations, text)
