"""The paper's figures and tables, and tables for what only its text or its supplement reports."""

import pandas as pd

from experiments.bcf2018 import drawing, published
from experiments.bcf2018.applications import macro, stock_returns
from experiments.bcf2018.claims import (
    STUDIES,
    SUPPLEMENTS,
    several_breaks,
    simulated_claims,
    whole_grids,
)
from experiments.bcf2018.designs import (
    MULTIPLE,
    MULTIPLE_SUPPLEMENT,
    SIGMAS,
    SINGLE,
    SINGLE_SUPPLEMENT,
)
from experiments.bcf2018.summaries import (
    CELL,
    NEAR,
    PARTS,
    by_test,
    detection_table,
    power_table,
    rejections,
    sigma_text,
    size_corrected,
    twins,
)
from factorbreaks.montecarlo.metrics import share
from pipeline.applications import Analysis, Application
from pipeline.claims import reading_exhibits
from pipeline.exhibits import Drawing, Exhibit, Table, figure, table
from pipeline.inputs import Inputs

DETECTION = (
    f"Share of replications with a break within {NEAR} of each true date, and the mean number of "
    "breaks elsewhere."
)
POOLED = (
    "Each scenario's cells are pooled, and the part with the break is tested. A corrected test "
    "rejects above its statistic's 95% quantile in the panels without a break at the same n and φ."
)


def _power_figure(number: int, model: str, change: str, sigma: float = SIGMAS[0]) -> Exhibit:
    caption = f"Figure {number}. {model}, {change}: rejection rates, n = 100, T = 200."

    @figure(caption, SINGLE, name=f"figure{number}", with_table=True)
    def build(inputs: Inputs) -> Drawing:
        outcomes = inputs.outcomes(SINGLE).query("n == 100")
        cells = outcomes[(outcomes["model"] == model) & (outcomes["sigma"] == sigma)]
        alarms = _false_alarms(outcomes)
        note = (
            "DC-NFA tests the panel itself, and is the same in both parts. The grey line is the "
            f"level, 0.05, and the bars are DC's standard errors. {alarms}"
        )
        numbers = Table(power_table(cells, ["share", "phi"]), note=alarms)
        return Drawing(drawing.power_curves(rejections(cells), model), note, numbers)

    return build


def _false_alarms(outcomes: pd.DataFrame) -> str:
    panels = rejections(outcomes.query("model == 'none'"))

    def rate(test: str) -> str:
        alarms = share(panels[test])
        return f"{test.split()[0]} {alarms.value:.3f} ({alarms.se:.3f})"

    parts = (
        f"{part} " + ", ".join(rate(f"{test} {part}") for test in ("DC", "MAX", "AVG"))
        for part in PARTS
    )
    listed = "; ".join([*parts, rate("DC-NFA")])
    return f"False alarms (s.e.) on {len(panels)} panels without a break: {listed}."


def _location_figure(number: int, model: str, phi: float) -> Exhibit:
    rows, fixed = ("sigma", "") if model == "M1" else ("share", f", σ = {sigma_text(SIGMAS[1])}")
    caption = f"Figure {number}. {model}: where breaks are found, φ = {phi:g}{fixed}."

    @figure(caption, MULTIPLE, name=f"figure{number}", with_table=True)
    def build(inputs: Inputs) -> Drawing:
        cells = inputs.outcomes(MULTIPLE)
        cells = cells[(cells["model"] == model) & (cells["phi"] == phi)]
        if model == "M2":
            cells = cells[cells["sigma"] == SIGMAS[1]]
        note = (
            f"n = {cells['n'].iloc[0]}, T = {cells['T'].iloc[0]}. True breaks are dashed in the "
            "common part and dotted in the idiosyncratic part. The oracle sees the true parts."
        )
        numbers = Table(detection_table(cells, [rows]), note=DETECTION)
        return Drawing(drawing.location_histograms(cells, rows), note, numbers)

    return build


POWER = [
    _power_figure(2, "S1", "a change in the loadings with σ = √2"),
    _power_figure(3, "S1", "a change in the loadings with σ = 0.25√2", SIGMAS[-1]),
    _power_figure(4, "S2", "a change in the factors' autocorrelations"),
    _power_figure(5, "S3", "a new factor"),
    _power_figure(6, "S4", "a change in the errors' autocorrelations"),
    _power_figure(7, "S5", "a change in the errors' covariances"),
]
LOCATIONS = [
    _location_figure(8, "M1", 1.0),
    _location_figure(9, "M1", 2.5),
    _location_figure(10, "M2", 1.0),
    _location_figure(11, "M2", 2.5),
]


@table("Section 7.1. Rejection rates at n = 100 and 300, and without a break.", SINGLE)
def size_and_dimension(inputs: Inputs) -> Table:
    outcomes = inputs.outcomes(SINGLE)
    shown = twins(outcomes, outcomes.query("n == 300 or model == 'none'"), but_for="n")
    frame = power_table(shown, ["model", "sigma", "share", "phi", "n"])
    return Table(frame, note=_false_alarms(outcomes))


@table(
    "Section 7.1. Power at n = 100, as run and corrected for size.", SINGLE, name="size_corrected"
)
def corrected_power(inputs: Inputs) -> Table:
    outcomes = inputs.outcomes(SINGLE).query("n == 100")
    return Table(_pooled_power(outcomes, ["model"]), note=f"{POOLED} {_false_alarms(outcomes)}")


def _pooled_power(outcomes: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    tests = {"DC own": "DC", "MAX own": "MAX", "AVG own": "AVG", "DC-NFA": "DC-NFA"}
    columns = {
        (label, name): panels.query("model != 'none'").groupby(by)[test].apply(share)
        for label, panels in (
            ("as run", rejections(outcomes)),
            ("corrected for size", size_corrected(by_test(outcomes, "statistic"))),
        )
        for test, name in tests.items()
    }
    return pd.DataFrame(columns)


READINGS = reading_exhibits(simulated_claims, *STUDIES, once_archived=SUPPLEMENTS)


@table("Supplement. Rejection rates in S1 to S5 on the other grids.", SINGLE_SUPPLEMENT)
def supplement_power(inputs: Inputs) -> Table:
    note = (
        "T = 200. Each test is run on both parts, and DC-NFA on the panel itself. The model "
        '"none" has no break.'
    )
    return Table(power_table(inputs.outcomes(SINGLE_SUPPLEMENT), CELL), note=note)


@table("Supplement. Power at n = 100 and 300, over the whole grids.", SINGLE, SINGLE_SUPPLEMENT)
def supplement_dimension(inputs: Inputs) -> Table:
    outcomes = whole_grids(inputs)
    alarms = (f"At n = {n}: {_false_alarms(panels)}" for n, panels in outcomes.groupby("n"))
    return Table(_pooled_power(outcomes, ["model", "n"]), note=" ".join([POOLED, *alarms]))


@table("Supplement. Breaks found in M1 and M2 on the other grids.", MULTIPLE_SUPPLEMENT)
def supplement_detection(inputs: Inputs) -> Table:
    return _detection_by(inputs.outcomes(MULTIPLE_SUPPLEMENT), CELL)


@table("Supplement. Breaks found in M1 and M2, pooled over φ and ϱ.", MULTIPLE, MULTIPLE_SUPPLEMENT)
def supplement_pooled(inputs: Inputs) -> Table:
    return _detection_by(several_breaks(inputs), ["model", "n", "sigma"])


def _detection_by(outcomes: pd.DataFrame, by: list[str]) -> Table:
    frame = pd.concat([detection_table(cells, by) for _, cells in outcomes.groupby("model")])
    note = f"{DETECTION} A date has no value where that model has no break."
    return Table(frame[[*sorted(frame.columns.drop("elsewhere")), "elsewhere"]], note=note)


@table("Table 1. Breaks in daily stock returns, with their order of detection.", stock_returns)
def table1(inputs: Inputs) -> Table:
    return _dates(inputs.analysis(stock_returns), published.STOCKS)


@table("Table 2. Breaks in US macroeconomic series, with their order of detection.", macro)
def table2(inputs: Inputs) -> Table:
    return _dates(inputs.analysis(macro), published.MACRO)


def _dates(analysis: Analysis, paper: published.Published) -> Table:
    result = analysis["result"]
    types = result.tables["break_types"].set_index("position")["paper_type"]
    rows = {}
    for part, theirs in paper.breaks.items():
        ours = {b.position: b for b in result.breaks.itertuples() if b.component == part}
        paired = published.counterparts(list(theirs), list(ours), paper.reach)
        pairs = [(at, paired.get(at, 0)) for at in theirs]
        pairs += [(0, at) for at in ours if at not in paired.values()]
        for line, (printed, found) in enumerate(sorted(pairs, key=lambda p: p[0] or p[1]), 1):
            left = [printed, result.labels[printed - 1], theirs[printed]] if printed else [None] * 3
            right: list[object] = [None] * 7
            if b := ours.get(found):
                kind = types[found] if part == "common" else b.type
                right = [found, b.label, b.order, b.statistic, b.threshold, b.p_value, kind]
            rows[part, line] = left + right
    shared = ["position", "date", "order"]
    columns = [("paper", name) for name in shared]
    columns += [("ours", name) for name in [*shared, "statistic", "threshold", "p-value", "type"]]
    index = pd.MultiIndex.from_tuples(rows, names=["part", "row"])
    frame = pd.DataFrame(list(rows.values()), index, pd.MultiIndex.from_tuples(columns), object)
    note = (
        f"{result.n_series} series (paper: {paper.n_series}), T = {result.n_obs}, "
        f"k* = {result.settings['n_factors']} (paper: {paper.chosen_factors}). Two breaks share a "
        f"row if they are within {paper.reach} observations. Dates are those of the positions."
    )
    return Table(frame, {"statistic": 1, "threshold": 1, "p-value": 3}, note)


def _series_figure(number: int, what: str, app: Application, paper: published.Published) -> Exhibit:
    @figure(f"Figure {number}. {what}, with the common breaks.", app, name=f"figure{number}")
    def build(inputs: Inputs) -> Drawing:
        analysis = inputs.analysis(app)
        printed = list(paper.breaks["common"])
        return Drawing(drawing.series_with_breaks(analysis["shown"], analysis["result"], printed))

    return build


def _components_figure(number: int, what: str, app: Application) -> Exhibit:
    caption = (
        f"Figure {number}. {what}: the number of principal components that explain more than a "
        "share c of the variance, between the common breaks."
    )

    @figure(caption, app, name=f"figure{number}", with_table=True)
    def build(inputs: Inputs) -> Drawing:
        result = inputs.analysis(app)["result"]
        needed = result.tables["components_needed"].pivot(
            index="start", columns="share", values="n_components"
        )
        regimes = result.regimes.set_index("start")
        frame = needed.rename(columns=lambda c: f"c = {c:g}").rename_axis(columns=None)
        counts = result.tables["components_needed"].groupby("start")["n_factors"].first()
        frame.insert(0, "factors", counts)
        frame.index = pd.MultiIndex.from_frame(
            regimes[["first_label", "last_label"]], names=["from", "to"]
        )
        return Drawing(drawing.components_map(needed, result), table=Table(frame))

    return build


APPLICATIONS = [
    _series_figure(12, "Daily log returns of two banks", stock_returns, published.STOCKS),
    _components_figure(13, "Daily stock returns", stock_returns),
    _series_figure(14, "US output and prices", macro, published.MACRO),
    _components_figure(15, "US macroeconomic series", macro),
]
