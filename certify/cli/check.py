"""`certify check`: the independent checker, with this package's workers and progress bar."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from certify.campaign import open_executor
from certify.check import cli as checker
from certify.cli import options
from certify.terminal import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    checker.add_arguments(parser)
    options.add_scheduler(parser)


def run(args: argparse.Namespace) -> int:
    with open_executor(args.jobs, args.scheduler) as executor:

        def mapper(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
            with progress("Checking", None, "file") as advance:
                for _, result in executor.completed(function, tasks):
                    advance(1)
                    yield result

        return checker.run(args, mapper)
