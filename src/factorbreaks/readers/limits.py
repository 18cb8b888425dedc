"""How large a file may be. Each limit is checked before the memory for it is taken."""

from factorbreaks._core.errors import InputError

MOST_BYTES = 500_000_000
"""Of a file, and of all that it unpacks to."""
MOST_CELLS = 50_000_000
MOST_LAYERS = 4
"""Archives within archives."""

SMALLER_FILE = (
    "Save only the series and dates that you need, or load them with pandas and pass the "
    "DataFrame to read_panel."
)


class TooLarge(InputError):
    """The input is past a limit, however it is read."""


def check_bytes(size: int, packed: bool = False) -> None:
    """Refuse a file of `size` bytes or, if it is `packed`, one that unpacks to as many."""
    if size > MOST_BYTES:
        verb = "unpacks to" if packed else "has"
        raise TooLarge(
            f"The file {verb} more than the limit of {MOST_BYTES / 1e6:,g} MB. {SMALLER_FILE}"
        )


def check_cells(count: int) -> None:
    """Refuse a table of at least `count` cells."""
    if count > MOST_CELLS:
        raise TooLarge(
            f"The file has more than the limit of {MOST_CELLS:,} cells, counting empty ones. "
            f"{SMALLER_FILE}"
        )


def check_pivot(n_dates: int, n_series: int, n_rows: int) -> None:
    """Refuse a long table of `n_rows` that has too many cells once each series is a column."""
    if n_dates * n_series > MOST_CELLS:
        raise TooLarge(
            f"The {n_rows:,} rows make a panel of {n_dates:,} dates by {n_series:,} series, more "
            f"than the limit of {MOST_CELLS:,} cells. Check that --long ID,DATE,VALUE names the "
            "right columns and that the series share their dates, or keep fewer rows."
        )
