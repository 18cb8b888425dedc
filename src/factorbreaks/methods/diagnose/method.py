"""When a panel changed, what changed, by how much and in which series."""

from collections.abc import Iterable

from factorbreaks._core.options import check_run
from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.methods.diagnose.dates import named_positions
from factorbreaks.methods.diagnose.episodes import find_episodes, robustly_scaled
from factorbreaks.methods.diagnose.findings import Findings
from factorbreaks.methods.diagnose.search import (
    Stretches,
    assessed,
    confirmed,
    drifts,
    split_repeatedly,
)
from factorbreaks.methods.diagnose.settings import check_rows_left, settings_for
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.readers.groups import GroupsLike, read_groups
from factorbreaks.results.result import Result


def diagnose(
    panel: PanelLike,
    dates: Iterable[object] | object | None = None,
    level: float = 0.05,
    seed: int = 0,
    *,
    groups: GroupsLike | None = None,
    n_factors: int | None = None,
    max_factors: int = 12,
    min_spacing: int | None = None,
    memory: float | None = None,
    threads: int | None = None,
) -> Result:
    """Say when a panel changed, what changed, by how much and in which series.

    It tests for lasting changes of four kinds: in the loadings, the factors' variance, the
    idiosyncratic errors and the means. Volatility that clusters, loadings that drift and short
    outlying episodes are allowed for, and are no breaks. The method is this package's own. It rests
    on simulations, not on a proof; docs/methods/diagnose.md says where it fails.

    Parameters
    ----------
    panel
        What `read_panel` returns, a DataFrame or a 2-D array. Rows are time.
    dates
        Dates to test, each that of the last observation before a break. None is then sought.
    level
        The chance of any false break, over all kinds and dates together. It is also the false
        discovery rate among the series named at a date.
    seed, threads
        Accepted as by every method. The p-values come from a formula, so neither has an effect.
    groups
        A mapping from series to group, or a file with those two columns.
    n_factors, max_factors
        The number of factors between breaks, or the most that may be chosen from the data.
    min_spacing
        The shortest regime: by default 3% of the observations, and at least 8.
    memory
        The most observations over which a passing swing, such as one in volatility, is taken to
        fade to a third. By default a twelfth of the sample. More makes fewer swings breaks.

    Returns
    -------
    Result
        `breaks` has each break's `kind`, `size` and `size_in_words`. `tables` has "changes",
        "series", "series_by_kind", "episodes" and, with `groups`, "groups".
    """
    panel = as_panel(panel)
    check_run(seed, threads)
    settings = settings_for(
        panel,
        level=level,
        n_factors=n_factors,
        max_factors=max_factors,
        min_spacing=min_spacing,
        memory=memory,
    )
    group_of = None if groups is None else read_groups(groups, panel.names)

    with single_threaded_blas():
        episodes = find_episodes(panel.values, settings.episode_window)
        check_rows_left(len(episodes.kept), settings)
        stretches = Stretches(robustly_scaled(panel.values[episodes.kept]), settings)
        if dates is None:
            named = None
            positions = confirmed(stretches, split_repeatedly(stretches, 0, len(episodes.kept)))
        else:
            named = named_positions(dates, panel.labels, episodes)
            positions = [episodes.among_kept(position) for position in named]
        changes = assessed(stretches, positions, searched=named is None)
        drifting = drifts(stretches.regimes(positions))
        return Findings(panel, episodes, stretches, changes, named, drifting).result(group_of, seed)
