"""The checks and defaults of the arguments of `diagnose`."""

from dataclasses import dataclass

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_between, check_integer, check_memory
from factorbreaks.methods.diagnose.counting import room_for_factors
from factorbreaks.methods.diagnose.dating import ZOOM_BINS
from factorbreaks.panel.core import Panel

FEWEST_ROWS, FEWEST_SERIES = 32, 4
SHORTEST_REGIME = 8
_SHORTEST_SHARE = 0.03
_MEMORIES_IN_A_SAMPLE = 12


@dataclass(frozen=True)
class Settings:
    level: float
    n_factors: int | None
    max_factors: int
    min_spacing: int
    memory: float

    @property
    def episode_window(self) -> int:
        """A rise in volatility that lasts for half of this many rows is no longer an episode."""
        return max(20, 2 * self.min_spacing)


def settings_for(
    panel: Panel,
    *,
    level: float,
    n_factors: int | None,
    max_factors: int,
    min_spacing: int | None,
    memory: float | None,
) -> Settings:
    n_obs, n_series = panel.values.shape
    if n_obs < FEWEST_ROWS:
        raise InputError(
            f"diagnose needs at least {FEWEST_ROWS} observations, and the panel has {n_obs}. "
            "Use a longer period."
        )
    if n_series < FEWEST_SERIES:
        raise InputError(
            f"diagnose needs at least {FEWEST_SERIES} series to tell factors from errors, and the "
            f"panel has {n_series}. Add series, or use the method double-cusum or wbs-cov."
        )
    check_between("level", level, 0, 1)
    check_integer("max_factors", max_factors, 1)
    if n_factors is not None:
        check_integer("n_factors", n_factors, 1, room_for_factors((n_obs, n_series), n_series))
    if min_spacing is None:
        min_spacing = max(SHORTEST_REGIME, int(_SHORTEST_SHARE * n_obs))
    check_integer("min_spacing", min_spacing, SHORTEST_REGIME, n_obs // 2)
    if memory is None:
        memory = round(n_obs / _MEMORIES_IN_A_SAMPLE, 1)
    check_between("memory", memory, 0, n_obs, closed=True)
    products = min(3 * n_obs**2, (ZOOM_BINS + 2) * n_series**2)
    needed = 8.0 * (30 * n_obs * n_series + products)
    check_memory("diagnose", needed, "Use fewer series or a shorter period.")
    return Settings(level, n_factors, max_factors, min_spacing, float(memory))


def check_rows_left(n_kept: int, settings: Settings) -> None:
    if n_kept < 2 * settings.min_spacing:
        raise InputError(
            f"Only {n_kept} observations are left once outlying episodes and runs of identical "
            f"rows are set aside, and two regimes need {2 * settings.min_spacing}. Use a longer "
            f"period, or a smaller min_spacing (at least {SHORTEST_REGIME})."
        )
