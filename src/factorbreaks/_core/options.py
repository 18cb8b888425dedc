"""Checks on the methods' keyword arguments, so that all refuse a bad one in the same words."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from factorbreaks._core.errors import InputError

MEMORY_LIMIT = 8e9
MOST_DRAWS = 100_000


def check_integer(name: str, value: object, low: int, high: int | None = None) -> None:
    """Require a whole number from `low` to `high`, both included."""
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or int(value) < low or (high is not None and int(value) > high):  # type: ignore[call-overload]
        span = f"of at least {low}" if high is None else f"from {low} to {high}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")


def check_between(name: str, value: object, low: float, high: float, closed: bool = False) -> None:
    """Require a number between `low` and `high`, which count only if `closed`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if low < number < high or (closed and number in (low, high)):
            return
    span = f"from {low:g} to {high:g}" if closed else f"above {low:g} and below {high:g}"
    raise InputError(f"{name} must be a number {span}, not {value!r}.")


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Require one of `choices`."""
    if not any(value == choice for choice in choices):
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} must be one of {listed}, not {value!r}.")


def check_run(seed: object, threads: object) -> None:
    """Check the two arguments that every method takes."""
    check_integer("seed", seed, 0)
    if threads is not None:
        check_integer("threads", threads, 1)


def check_draws(draws: int, level: float | None = None, *, plain: bool = False) -> None:
    """Require at most `MOST_DRAWS`, and enough for a test at `level`.

    That is 1/level, less the observed statistic itself unless the p-value is a `plain` share.
    Without a level the draws serve no test, and may be 0.
    """
    check_integer("draws", draws, 0 if level is None else 1)
    if draws > MOST_DRAWS:
        raise InputError(
            f"draws={draws} is above the limit of {MOST_DRAWS:,}. Lower it: a few thousand fix a "
            "p-value near 0.05 to within 0.01."
        )
    if level is None:
        return
    check_between("level", level, 0, 1)
    fewest = math.ceil(min(1 / level, 1e18) - 1e-9) - (0 if plain else 1)
    if fewest > MOST_DRAWS:
        raise InputError(
            f"level={level:g} needs more than the limit of {MOST_DRAWS:,} draws. Raise the level."
        )
    if draws < fewest:
        raise InputError(
            f"draws={draws} is too few for a test at level={level:g}. "
            f"Use at least {fewest} draws, or a higher level."
        )


def check_memory(method: str, needed_bytes: float, way_round: str) -> None:
    """Refuse at once an analysis whose working arrays would pass `MEMORY_LIMIT`."""
    if needed_bytes > MEMORY_LIMIT:
        raise InputError(
            f"{method} would need about {needed_bytes / 1e9:.1f} GB for this panel, and its limit "
            f"is {MEMORY_LIMIT / 1e9:.0f} GB. {way_round}"
        )
