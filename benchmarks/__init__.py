"""Speed measurements: run one with ``python -m benchmarks.<name>``."""
