"""Measures the project's speed, memory and quality targets: ``python -m benchmarks --help``."""
