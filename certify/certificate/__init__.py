"""Certificates as data: their statement, rounding, encoding, names and folders."""
