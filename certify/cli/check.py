"""`certify check`: the independent checker, with this package's workers and progress bar."""

from __future__ import annotations

import argparse
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Any

from certify.campaign import open_executor
from certify.campaign.executor import WORKER_LOST
from certify.check import Result, Source
from certify.check import cli as checker
from certify.cli import options
from certify.terminal import bar_lifted, progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    checker.add_arguments(parser)
    options.add_scheduler(parser)


def run(args: argparse.Namespace) -> int:
    with open_executor(args.jobs, args.scheduler) as executor:
        calls = itertools.count()

        def mapper(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
            """The first call has the files, and later ones the parts of a family or census."""
            whole_files = next(calls) == 0
            total = len(tasks) if isinstance(tasks, Sized) else None
            if whole_files:
                total = min(filter(None, (args.sample, _approx_count(args.paths))), default=None)
            with progress("Checking", total, "file" if whole_files else "part") as advance:
                for result in executor.map(function, tasks, _lost if whole_files else None):
                    advance(1)
                    with bar_lifted():
                        yield result

        return checker.run(args, mapper)


def _lost(source: Source) -> Result:
    return Result(source.path, "not-verified", WORKER_LOST, "")


def _approx_count(paths: list[str]) -> int | None:
    """The length of the progress bar. Archives are not opened for it."""
    paths = paths or [checker.default_path()]
    if any(path.lower().endswith(".zip") for path in paths):
        return None
    inside = (name for path in paths for _, _, names in os.walk(path) for name in names)
    return sum(name.endswith(".json") for name in inside) + sum(map(os.path.isfile, paths)) or None
