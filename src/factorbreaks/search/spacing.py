"""The least distance between breaks in second moments."""

import numpy as np


def default_spacing(n_obs: int) -> int:
    """⌊min(log² T, T^(6/7)/4)⌋.

    It is d_T in Barigozzi, Cho and Fryzlewicz (2018), and Δₙ in Li, Li and Fryzlewicz (2022).
    """
    return int(min(np.log(n_obs) ** 2, n_obs ** (6 / 7) / 4))
