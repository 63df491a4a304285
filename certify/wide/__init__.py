"""Families and censuses: from a request to a certificate. docs/wide-sets.md describes both."""

from certify.wide.census import Census, take_census
from certify.wide.family import Family, anchor_systems, prove_family
from certify.wide.region import Region, parse_region

__all__ = ["Census", "Family", "Region", "anchor_systems", "parse_region", "prove_family", "take_census"]
