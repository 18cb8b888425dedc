"""Speed measurements: run them with ``python -m benchmarks``."""
