import subprocess
import sys

import pytest

from factorbreaks.cli import warm_up
from factorbreaks.methods.registry import METHODS


@pytest.fixture
def started(monkeypatch):
    """The processes that are started on a first run on two cores. They only sleep."""
    processes, popen = [], subprocess.Popen

    def start(command, **streams):
        assert command[-2:] == ["-m", "factorbreaks.cli.warm_up"]
        processes.append(popen([sys.executable, "-c", "import time; time.sleep(60)"], **streams))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(warm_up, "is_filling_cache", lambda: True)
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    return processes


def test_the_second_process_ends_with_the_block_even_after_an_error(started):
    with pytest.raises(KeyError), warm_up.compiling_ahead(None):
        assert started[0].poll() is None
        raise KeyError
    assert started[0].poll() is not None


@pytest.mark.parametrize(
    ("threads", "cores", "first_run"), [(1, "2", True), (None, "1", True), (None, "2", False)]
)
def test_none_starts_on_one_core_or_a_later_run(started, monkeypatch, threads, cores, first_run):
    monkeypatch.setenv("OMP_NUM_THREADS", cores)
    monkeypatch.setattr(warm_up, "is_filling_cache", lambda: first_run)
    with warm_up.compiling_ahead(threads):
        assert not started


def test_the_command_goes_on_where_no_process_can_be_started(started, monkeypatch):
    tried = []

    def refuse(command, **streams):
        tried.append(command)
        raise BlockingIOError

    monkeypatch.setattr(subprocess, "Popen", refuse)
    with warm_up.compiling_ahead(None):
        assert tried


def test_every_method_takes_the_small_panel_from_the_last_to_the_first():
    assert warm_up.run_backwards() == list(METHODS)[::-1]
