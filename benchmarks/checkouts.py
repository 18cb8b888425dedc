"""Running Python on the code of this checkout or of another, with this one's libraries."""

import os
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]


def environment(checkout: Path, **variables: str) -> dict[str, str]:
    """In it, a process imports the package, the pipeline and the experiments from `checkout`."""
    path = os.pathsep.join(str(folder.resolve()) for folder in (checkout / "src", checkout))
    return {**os.environ, "PYTHONPATH": path, **variables}
