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


def test_the_fast_path_agrees_with_the_general_one_and_is_often_taken(tmp_path):
    taken = [fuzzing.the_fast_path_agrees(seed, tmp_path / "panel") for seed in range(100)]
    assert 40 < sum(taken) < 90
