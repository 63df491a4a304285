"""The independent checker: proves a certificate again, with the standard library alone (docs/checker.md)."""

from .cli import main
from .errors import Malformed, NotVerified
from .finding import Finding, count_distinct
from .kinds import Result, check_bytes
from .limits import Limits
from .reader import read_document
from .sources import Source, check_source, collect

__all__ = [
    "Finding",
    "Limits",
    "Malformed",
    "NotVerified",
    "Result",
    "Source",
    "check_bytes",
    "check_source",
    "collect",
    "count_distinct",
    "main",
    "read_document",
]
