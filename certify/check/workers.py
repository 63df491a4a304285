"""Checking on several cores, or on one where processes cannot be started."""

from __future__ import annotations

import os
import signal
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, Callable

from .kinds import Mapper

AHEAD = 8  # tasks waiting for each worker
MOST_ON_WINDOWS = 61


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_processes(
    function: Callable[[Any], Any], tasks: Iterator[Any], jobs: int, unanswered: deque[Any]
) -> Iterator[Any]:
    """Results in order. `unanswered` holds, at every moment, the tasks that were taken and have no result."""
    import multiprocessing
    from concurrent.futures import Future, ProcessPoolExecutor

    others = multiprocessing.active_children()
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    futures: deque[Future[Any]] = deque()
    try:
        while True:
            for task in islice(tasks, AHEAD * jobs - len(futures)):
                unanswered.append(task)
                futures.append(pool.submit(function, task))
            if not futures:
                return
            result = futures.popleft().result()
            unanswered.popleft()
            yield result
    finally:
        if futures or unanswered:
            pipe = getattr(getattr(pool, "_call_queue", None), "_reader", None)
            for worker in set(multiprocessing.active_children()) - set(others):
                worker.terminate()
            if pipe is not None and sys.version_info < (3, 12):
                pipe.close()  # or else shutdown may wait for ever for a large task to be sent
        pool.shutdown()


def _numbered(function: Callable[[Any], Any], task: tuple[int, Any]) -> tuple[int, Any]:
    return task[0], function(task[1])


def in_order(mapper: Mapper, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    """The results of a mapper that may give them in any order, in the order of the tasks."""
    numbered = list(enumerate(tasks))
    results, early = iter(mapper(partial(_numbered, function), numbered)), {}
    for number in range(len(numbered)):
        while number not in early:
            arrived, result = next(results)
            early[arrived] = result
        yield early.pop(number)


def spread(function: Callable[[Any], Any], tasks: Iterable[Any], jobs: int | None) -> Iterator[Any]:
    """Like map, in up to `jobs` processes, with few tasks in memory. If they fail, it goes on alone."""
    rest = iter(tasks)
    first = list(islice(rest, jobs or available_cores()))
    rest = chain(first, rest)
    unanswered: deque[Any] = deque()
    if len(first) > 1:
        jobs = min(len(first), MOST_ON_WINDOWS) if sys.platform == "win32" else len(first)
        try:
            yield from _in_processes(function, rest, jobs, unanswered)
        except (OSError, ImportError, RuntimeError) as error:
            print(
                f"Worker processes failed ({type(error).__name__}); going on in one process.", file=sys.stderr
            )
    yield from map(function, chain(unanswered, rest))
