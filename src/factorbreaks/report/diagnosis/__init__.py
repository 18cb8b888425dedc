"""The outputs of a result that says what changed at each date: one with ``tables["changes"]``."""
