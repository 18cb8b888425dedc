"""The look of every figure, and its file."""

import io
import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
"""Okabe and Ito's colours, which colour-blind readers can tell apart; grey replaces yellow."""

STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#444444",
    "axes.labelsize": 9,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "figure.figsize": (6.5, 4.0),
    "figure.titlesize": 10.5,
    "font.family": "DejaVu Sans",  # ships with Matplotlib, so figures look the same everywhere
    "font.size": 9,
    "grid.color": "#E3E3E3",
    "grid.linewidth": 0.5,
    "image.cmap": "cividis",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "ps.fonttype": 42,
    "savefig.dpi": 200,
    "svg.hashsalt": "factorbreaks",  # the same figure gives the same file
    "text.usetex": False,
    "xtick.labelsize": 8,
    "xtick.major.width": 0.6,
    "ytick.labelsize": 8,
    "ytick.major.width": 0.6,
}
"""The look of every figure: draw and save inside ``matplotlib.rc_context(STYLE)``."""


def pyplot_figure() -> Figure:
    """An empty figure that pyplot knows, so that ``plt.show()`` and a notebook display it."""
    import matplotlib.pyplot as plt

    return plt.figure()


def figure_bytes(figure: Figure, kind: str) -> bytes:
    """The file in the format `kind`, without the time stamp that would make each copy differ."""
    stamp = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    file = io.BytesIO()
    with rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        figure.savefig(file, format=kind, metadata=stamp)
    return file.getvalue()
