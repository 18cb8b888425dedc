import os
from pathlib import Path

# Before NumPy loads: the tests run side by side, and threaded BLAS would make them fight for cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
SLOWEST = ("test_smoke.py", "test_certify.py", "test_workflow.py", "test_extending.py")


def pytest_collection_modifyitems(items):
    """Start the long files first, so that no worker is left alone with one at the end."""
    rank = {name: place for place, name in enumerate(SLOWEST)}
    items.sort(key=lambda item: rank.get(item.path.name, len(rank)))


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and other implementations' values, which is not in the repository."""
    if not SHARED.is_dir():
        pytest.skip("needs ../shared, which is absent")
    return SHARED
