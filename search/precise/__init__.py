"""Polynomials along an orbit in double-double arithmetic, for the prover to start from. Nothing is proved."""
