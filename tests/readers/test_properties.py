"""A quick, seeded run of the fuzzer."""

import pytest

from tests.readers import fuzzing


@pytest.mark.parametrize(
    ("check", "cases"),
    [
        (fuzzing.sound_files_are_read, 100),
        (fuzzing.nothing_is_moved_or_lost, 200),
        (fuzzing.any_file_is_read_or_refused, 200),
    ],
)
def test_random_files(check, cases, tmp_path):
    for seed in range(cases):
        check(seed, tmp_path / "panel")


def test_seeds_that_once_failed(tmp_path):
    for seed in (1568, 1002414, 2001100):
        fuzzing.nothing_is_moved_or_lost(seed, tmp_path / "panel")
    fuzzing.the_fast_path_agrees(2008158, tmp_path / "panel")


def test_the_fast_path_agrees_with_the_general_one_and_is_often_taken(tmp_path):
    taken = [fuzzing.the_fast_path_agrees(seed, tmp_path / "panel") for seed in range(100)]
    assert 40 < sum(taken) < 90
