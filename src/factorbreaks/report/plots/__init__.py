"""Figures. Importing them changes none of Matplotlib's settings.

Horizontal axes count observations, so a break is at its position.
"""

from factorbreaks.report.plots.style import PALETTE, STYLE

__all__ = ["PALETTE", "STYLE"]
