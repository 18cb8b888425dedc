"""The results of section 8 as printed. The paper gives its simulations as figures only."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment


@dataclass(frozen=True)
class Published:
    table: str
    components_figure: str
    n_series: int
    rhat: int
    chosen_factors: int
    reach: int
    """Not the paper's: how far from a published break one of ours may be, to be set beside it."""
    breaks: dict[str, dict[int, int]]
    """For each part, each position with its order of detection."""


STOCKS = Published(
    "Table 1",
    "Figure 13",
    n_series=88,
    rhat=4,
    chosen_factors=8,
    reach=20,
    breaks={
        "common": {
            **{43: 3, 89: 2, 197: 5, 331: 4, 613: 3, 656: 4, 816: 1, 1895: 2},
            **{2186: 4, 2249: 5, 2357: 6, 2397: 3, 2914: 5, 3020: 4, 3913: 5},
        },
        "idiosyncratic": {
            **{85: 3, 181: 4, 206: 5, 268: 2, 336: 4, 631: 3, 652: 4, 735: 1},
            **{914: 4, 1957: 5, 2184: 3, 2210: 5, 2253: 6, 2354: 4, 2537: 2, 3911: 3},
        },
    },
)
MACRO = Published(
    "Table 2",
    "Figure 15",
    n_series=101,
    rhat=8,
    chosen_factors=20,
    reach=6,
    breaks={
        "common": {48: 2, 60: 3, 95: 1, 190: 2, 196: 3},
        "idiosyncratic": {49: 2, 58: 3, 92: 1, 189: 2, 194: 3, 200: 4},
    },
)


def counterparts(published: list[int], ours: list[int], reach: int) -> dict[int, int]:
    """Pair as many published positions as possible, each with one of ours within `reach`."""
    distance = np.abs(np.subtract.outer(np.array(published, float), np.array(ours, float)))
    rows, columns = linear_sum_assignment(np.where(distance <= reach, distance**2, 1e9))
    pairs = zip(rows, columns, strict=True)
    return {published[i]: ours[j] for i, j in pairs if distance[i, j] <= reach}
