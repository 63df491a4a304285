"""Sharing out the parts of one proof."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Callable

from ..errors import Malformed, NotVerified

if TYPE_CHECKING:
    from ..kinds import Mapper


def _outcome(function: Callable[[Any], Any], task: Any) -> Any:
    try:
        return function(task)
    except (Malformed, NotVerified) as refusal:
        return refusal


def share(mapper: Mapper, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
    """The result of every task. The first refusal, in the order of the tasks, is raised wherever they ran."""
    results = []
    for outcome in mapper(partial(_outcome, function), tasks):
        if isinstance(outcome, Exception):
            raise outcome
        results.append(outcome)
    if len(results) != len(tasks):
        raise NotVerified("a part of the proof was not run")
    return results
