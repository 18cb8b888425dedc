"""Random streams that depend on what is drawn, never on when or where."""

import hashlib
import json
from typing import Any

import numpy as np

from factorbreaks.montecarlo.design import Cell


def cell_key(cell: Cell) -> str:
    """A cell as text, the same whatever the order of its parameters and for 1 and 1.0 alike."""
    return json.dumps({name: _plain(cell[name]) for name in sorted(cell)})


def stream(
    design: str, cell: Cell, replication: int, estimator: str | None = None
) -> np.random.Generator:
    """The generator of one replication's data or, given its name, of one estimator's draws."""
    key = json.dumps([design, cell_key(cell), int(replication), estimator])
    entropy = int.from_bytes(hashlib.sha256(key.encode()).digest(), "big")
    return np.random.default_rng(np.random.SeedSequence(entropy))


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        # Twelve digits hide last-bit differences between platforms in values such as 0.75·√2.
        return int(value) if value.is_integer() else float(f"{value:.12g}")
    return value
