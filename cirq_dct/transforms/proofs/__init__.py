"""Exact and numerical verification of the constructions."""
