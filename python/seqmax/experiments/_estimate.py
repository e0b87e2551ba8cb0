"""A progress bar whose estimate allows for runs of very different lengths."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from seqmax.experiments._job import Job
from seqmax.experiments._record import Record
from seqmax.experiments._study import Setting

_REFRESH_SECONDS = 0.5


class Estimate:
    """Expects a run to take as long as the finished runs most like it."""

    def __init__(self, jobs: Sequence[Job], earlier: Iterable[Record]) -> None:
        self._left = Counter((job.study, job.setting, name) for job in jobs for name in job.solvers)
        self._seconds: defaultdict[Hashable, float] = defaultdict(float)
        self._runs: Counter[Hashable] = Counter()
        self._done = 0.0
        for record in earlier:
            self._learn(record)

    def add(self, record: Record) -> None:
        self._left[record.study, record.setting, record.solver] -= 1
        self._done += record.seconds or 0
        self._learn(record)

    def share_done(self) -> float:
        left = sum(count * self._expected(*kind) for kind, count in self._left.items())
        return self._done / (self._done + left) if self._done else 0.0

    def _learn(self, record: Record) -> None:
        if record.seconds is not None:
            for group in _groups(record.study, record.setting, record.solver):
                self._seconds[group] += record.seconds
                self._runs[group] += 1

    def _expected(self, study: str, setting: Setting, solver: str) -> float:
        known = (group for group in _groups(study, setting, solver) if self._runs[group])
        return next((self._seconds[group] / self._runs[group] for group in known), 0.0)


def _groups(study: str, setting: Setting, solver: str) -> tuple[Hashable, ...]:
    return (study, setting, solver), (study, solver), (study,), ()


@contextmanager
def progress_bar(
    jobs: Sequence[Job], earlier: Iterable[Record], show: bool, at_once: bool
) -> Iterator[Callable[[Record], None]]:
    """A function to call with each finished run."""
    from tqdm.auto import tqdm

    estimate, total = Estimate(jobs, earlier), sum(len(job.solvers) for job in jobs)
    done = failed = 0
    start = shown = time.monotonic()
    with tqdm(
        total=1.0,
        desc=f"0/{total:,} runs",
        bar_format="{percentage:3.0f}%|{bar}| {elapsed}, {desc}",
        disable=not show,
        delay=0 if at_once else 1,
        mininterval=0,
        miniters=0,
    ) as bar:

        def advance(record: Record) -> None:
            nonlocal done, failed, shown
            estimate.add(record)
            done, failed = done + 1, failed + (record.error is not None)
            now = time.monotonic()
            if bar.disable or (now - shown < _REFRESH_SECONDS and done < total):
                return
            shown, share = now, estimate.share_done() if done < total else 1.0
            left = tqdm.format_interval((now - start) * (1 / share - 1)) if share else "?"
            text = f"{left} left, {done:,}/{total:,} runs" + f", {failed:,} failed" * bool(failed)
            bar.set_description_str(text, refresh=False)
            bar.n = share
            bar.update(0)

        yield advance
