"""Spreads a study's runs over threads, processes or an executor, and gathers them in order."""

import math
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass

from .._solve.parallel import POLL_SECONDS, Lost, check_workers, spread
from .._solve.parallel.pool import pack
from .._solve.progress import ProgressBar
from .._solve.result import Result
from .._solve.serial import runs_natively
from .job import Finished, Job
from .records import Run

# The position of a job, and the seed of one of its runs.
Task = tuple[int, int]


@dataclass
class _Performer:
    """Sent once to each worker. Threads share it, and so see `cancelled` change."""

    jobs: dict[int, Job]
    cancelled: bool = False

    def perform(self, task: Task) -> Finished:
        return self.jobs[task[0]].perform(task[1], lambda: self.cancelled)

    def perform_elsewhere(self, task: Task) -> Finished:
        run, result = self.perform(task)
        try:
            pack(result)
        except Exception:  # an output that cannot be sent back must not cost the run
            return run, None
        return run, result


class Schedule:
    """Runs every job from every seed. What it keeps does not depend on the order of finishing."""

    def __init__(self, jobs: Sequence[Job], seeds: range, progress: bool | None) -> None:
        self._jobs, self._seeds = dict(enumerate(jobs)), seeds
        self._bar = ProgressBar(progress, "study", len(jobs) * len(seeds), "runs")
        self._lock = threading.Lock()
        self._runs: dict[Task, Run] = {}
        self._best: dict[int, tuple[tuple[float, float, int], Result]] = {}

    @property
    def runs(self) -> tuple[Run, ...]:
        return tuple(self._runs[task] for task in sorted(self._runs))

    @property
    def best_results(self) -> dict[tuple[str, str], Result]:
        return {self._jobs[place].case.key: result for place, (_, result) in self._best.items()}

    def run(self, workers: int | None, executor: object) -> None:
        default = -1 if executor is None else 1
        count = check_workers(default if workers is None else workers, executor)
        native = {place: job for place, job in self._jobs.items() if runs_natively(job.problem)}
        python = {place: job for place, job in self._jobs.items() if place not in native}
        with self._showing_progress():
            if executor is not None:
                self._elsewhere(self._jobs, count, executor)
                return
            if min(count, len(python) * len(self._seeds)) <= 1:
                self._here(python)
            else:
                self._in_processes(python, count, insist=workers is not None)
            if count == 1:
                self._here(native)
            else:
                self._on_threads(native, count)

    def _tasks(self, jobs: dict[int, Job]) -> list[Task]:
        tasks = ((place, seed) for place in jobs for seed in self._seeds)
        return [task for task in tasks if task not in self._runs]

    def _here(self, jobs: dict[int, Job]) -> None:
        for place, seed in self._tasks(jobs):
            self._keep((place, seed), *jobs[place].perform(seed))

    def _on_threads(self, jobs: dict[int, Job], count: int) -> None:
        performer, tasks = _Performer(jobs), self._tasks(jobs)[::-1]

        # A future for each run would wake the calling thread, which then competes for the GIL.
        def work() -> None:
            while not performer.cancelled:
                try:
                    task = tasks.pop()
                except IndexError:
                    return
                self._keep(task, *performer.perform(task))

        with ThreadPoolExecutor(count, "apmcore-study") as threads:
            try:
                working = {threads.submit(work) for _ in range(min(count, len(tasks)))}
                while working:
                    ended, working = wait(working, POLL_SECONDS, FIRST_EXCEPTION)
                    for future in ended:
                        future.result()
            finally:
                performer.cancelled = True

    def _in_processes(self, jobs: dict[int, Job], count: int, *, insist: bool) -> None:
        try:
            self._elsewhere(jobs, count, None)
            return
        except Exception:  # no process can be started, or the problem cannot reach one
            if insist:
                raise
        self._here(jobs)

    def _elsewhere(self, jobs: dict[int, Job], count: int, executor: object) -> None:
        performer, tasks = _Performer(jobs), self._tasks(jobs)
        outcomes = spread(performer.perform_elsewhere, tasks, workers=count, executor=executor)
        with closing(outcomes):
            try:
                for index, outcome in outcomes:
                    place, seed = tasks[index]
                    if isinstance(outcome, Lost):
                        outcome = jobs[place].failed(seed, outcome.reason), None
                    self._keep((place, seed), *outcome)
            finally:
                performer.cancelled = True

    def _keep(self, task: Task, run: Run, result: Result | None) -> None:
        if run.stop_reason == "interrupted":
            return
        place, seed = task
        with self._lock:
            self._runs[task] = run
            if result is not None:
                violation = math.inf if run.maxcv is None else run.maxcv
                standing = run.score(self._jobs[place].case.sign), violation, seed
                if place not in self._best or standing < self._best[place][0]:
                    self._best[place] = standing, result

    @contextmanager
    def _showing_progress(self) -> Iterator[None]:
        """From a thread of its own, so that the bar also moves during a long run."""
        over = threading.Event()

        def redraw() -> None:
            while not over.wait(POLL_SECONDS):
                self._bar.update(len(self._runs))

        with closing(self._bar):
            self._bar.update(0)
            thread = threading.Thread(target=redraw, name="apmcore-progress", daemon=True)
            thread.start()
            try:
                yield
            finally:
                over.set()
                thread.join()
                self._bar.update(len(self._runs))
