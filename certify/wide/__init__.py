"""Families and censuses: from a request to a certificate. docs/wide-sets.md describes both."""

from certify.wide.family import Family, anchor_system, prove_family

__all__ = ["Family", "anchor_system", "prove_family"]
