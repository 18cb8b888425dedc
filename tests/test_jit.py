import gc
import os
import subprocess
import sys

import numba
import pytest

from factorbreaks._core.jit import kernel

SCRIPT = """
from factorbreaks._core.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(2), double(2.5))
"""


def test_only_the_first_run_compiles_even_where_install_and_home_cannot_be_written(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    # A file in a folder's place stops root too, which permissions would not.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(tmp_path)}
    command = [sys.executable, tmp_path / "script.py"]
    first, second = (
        subprocess.run(command, env=environment, capture_output=True, text=True) for _ in range(2)
    )
    assert first.stdout == second.stdout == "4 5.0\n"
    assert first.stderr.count("Compiling") == 1
    assert second.stderr == ""


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 60), ("nbc", 0), ("nbc", 900)])
def test_a_cache_that_is_emptied_or_cut_short_is_rebuilt(tmp_path, monkeypatch, suffix, kept):
    def double(x):
        return 2 * x

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    kernel(double)(2)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    mending, mended = kernel(double), kernel(double)
    assert mending(2) == mended(2) == 4
    assert (len(mending.stats.cache_hits), len(mended.stats.cache_hits)) == (0, 1)


@pytest.mark.parametrize("enabled", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was_even_if_it_fails(
    tmp_path, monkeypatch, enabled
):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    increment = kernel(lambda x: x + 1)
    (gc.enable if enabled else gc.disable)()
    try:
        assert increment(2) == 3
        with pytest.raises(numba.TypingError):
            increment(None)
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
