"""The check of `orbit-family` and `census` certificates. docs/checker-wide.md derives every inequality."""

from .census import verify_census
from .family import verify_family

__all__ = ["verify_census", "verify_family"]
