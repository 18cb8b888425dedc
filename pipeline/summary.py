"""The standard exhibit, which any design gets without writing one: a table and its figure."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from factorbreaks.montecarlo.design import Design
from factorbreaks.montecarlo.performance import WITHIN, performance
from pipeline.exhibits import Drawing, Exhibit, Table, figure
from pipeline.inputs import Inputs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CAPTION = "How well each method finds the breaks."
NOTE = (
    "False alarms and power: % of the panels without and with a break in which any is reported. "
    "Count error: mean absolute error in the number of breaks, in panels with a break. Located: % "
    f"of the true breaks with a reported one within {WITHIN} observations. Hausdorff: mean "
    "distance in observations, where a break is reported. Attribution: % of the located breaks "
    "given to their true component. A method that assumes a break is judged on location alone."
)
_PERCENTAGES = ("false alarms", "unwarned", "power", "located", "attribution")
DECIMALS = {"Hausdorff": 1, **dict.fromkeys(_PERCENTAGES, 0)}
# Each measure's title, colours (blue for good, orange for bad), and the value of the deepest.
_PANELS = {
    "false alarms": ("False alarms, %", "Oranges", 100),
    "power": ("Power, %", "Blues", 100),
    "count error": ("Count error", "Oranges", None),
    "located": ("Located, %", "Blues", 100),
    "Hausdorff": ("Hausdorff distance", "Oranges", None),
    "attribution": ("Attribution, %", "Blues", 100),
}


def summary_of(*designs: Design) -> Exhibit:
    return figure(CAPTION, *designs, name="summary", with_table=True)(partial(_build, designs))


def _build(designs: tuple[Design, ...], inputs: Inputs) -> Drawing:
    return draw_summary(performance(pd.concat([inputs.outcomes(design) for design in designs])))


def draw_summary(scores: pd.DataFrame, remark: str = "") -> Drawing:
    """The exhibit of what `performance` returns."""
    note = f"{NOTE} {remark}".strip()
    table = Table(scores, DECIMALS, f"{note} Seconds: median CPU time of a panel.")
    return Drawing(_heat_maps(scores), note, table)


def _heat_maps(scores: pd.DataFrame) -> "Figure":
    from matplotlib.figure import Figure

    values = scores.map(float).reset_index(drop=True)
    values["cell"] = _cell_labels(scores.index.to_frame(index=False).drop(columns="method"))
    values["method"] = scores.index.get_level_values("method")
    cells, methods = values["cell"].unique(), values["method"].unique()
    width = 2 * max(0.38 * len(methods), 1.6) + 0.07 * max(map(len, cells)) + 0.6
    drawn = Figure(figsize=(max(width, 6.5), 3 * (0.19 * len(cells) + 0.4) + 0.9))
    panels = drawn.subplots(3, 2, sharex=True, sharey=True)
    for axes, (measure, style) in zip(panels.flat, _PANELS.items(), strict=True):
        shown = values.pivot(index="cell", columns="method", values=measure)
        _heat_map(axes, shown.reindex(index=cells, columns=methods), *style)
    return drawn


def _cell_labels(cells: pd.DataFrame) -> list[str]:
    """Only the parameters that vary; text stands without its parameter's name."""

    def label(name: Any, value: Any) -> str:
        shown = f"{value:.12g}" if isinstance(value, float) else value
        return value if isinstance(value, str) else f"{name} = {shown}"

    varying = [name for name in cells if cells[name].nunique(dropna=False) > 1] or list(cells)
    return [
        ", ".join(label(name, cell[name]) for name in varying if pd.notna(cell[name]))
        for cell in (cells.to_dict("records") if varying else [{}] * len(cells))
    ]


def _heat_map(
    axes: "Axes", shown: pd.DataFrame, title: str, colours: str, deepest: float | None
) -> None:
    values = shown.to_numpy(dtype=float)
    top = deepest or max(np.nan_to_num(values).max(), 1)
    axes.imshow(values, cmap=colours, vmin=0, vmax=1.15 * top, aspect="auto")
    for (row, column), value in np.ndenumerate(values):
        text = "–" if np.isnan(value) else f"{value:.{0 if deepest or value >= 10 else 1}f}"
        colour = "white" if value > 0.7 * top else "black"
        axes.text(column, row, text, ha="center", va="center", size=7.5, color=colour)
    axes.set_title(title)
    slanted: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(shown.shape[1]), shown.columns, parse_math=False, **slanted)
    axes.set_yticks(range(len(shown)), shown.index, parse_math=False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
