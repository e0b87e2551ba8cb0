"""What a user asks for, in terms of one suite."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from seqmax._suite.read import Suite, is_within
from seqmax._wording import suggestion
from seqmax.suites._allowance import Allowance


@dataclass(frozen=True)
class Request:
    budget: float | None
    include: list[int]
    exclude: list[int]
    seed: int
    time_limit: float | None
    smallest: bool = False
    """Whether to leave unused what the budget has beyond one cover."""

    @classmethod
    def of(
        cls,
        suite: Suite,
        allowance: Allowance | None,
        include: Sequence[str],
        exclude: Sequence[str],
        seed: int,
        time_limit: float | None,
    ) -> Self:
        wanted = _named_tests(suite, "include", include)
        unwanted = _named_tests(suite, "exclude", exclude)
        if both := set(wanted) & set(unwanted):
            raise ValueError(f"{suite.tests[min(both)]} is in both `include=` and `exclude=`")
        budget = None if allowance is None else allowance.limit_for(suite)
        return cls(budget, wanted, unwanted, seed, time_limit)


def _named_tests(suite: Suite, argument: str, words: Sequence[str]) -> list[int]:
    tests: dict[int, None] = {}
    for word in words:
        found = [at for at, test in enumerate(suite.tests) if is_within(test, word)]
        if not found:
            hint = suggestion(word, suite.tests)
            raise ValueError(f"`{argument}=`: there is no test {word!r}{hint}")
        tests.update(dict.fromkeys(found))
    return list(tests)
