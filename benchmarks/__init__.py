"""Benchmarks, and the generators of their inputs."""
