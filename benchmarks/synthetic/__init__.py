"""Generators of synthetic layers: the `town` example and the benchmark regions."""
