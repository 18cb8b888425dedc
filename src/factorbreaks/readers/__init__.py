"""From a file, a DataFrame or an array to a `Panel`."""

EXAMPLES = ("fred-md", "stocks")
"""The names that `load_example` takes; here, so that ``--help`` has them without pandas."""
