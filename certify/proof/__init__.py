"""The prover: the only part of the package that imports flint. docs/proof.md derives it."""

from certify.proof.orbit import prove_orbit
from certify.proof.trajectory import enclose_flow

__all__ = ["enclose_flow", "prove_orbit"]
