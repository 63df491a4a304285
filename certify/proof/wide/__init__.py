"""Proofs over wide sets, by Taylor models in the initial point and a parameter.

Equation numbers such as (W3) refer to docs/wide-sets.md.
"""
