"""Our counterpart of each number and statement in the paper."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.cho2016 import summaries
from experiments.cho2016.about import ABOUT
from experiments.cho2016.applications import PUBLISHED_DATE, PUBLISHED_POSITION, sp100
from experiments.cho2016.designs import ILLUSTRATION, LEVEL, NULL, POWER, SEVERAL, SIZE
from factorbreaks.montecarlo.metrics import Estimate, mean, share
from pipeline.claims import Claim, Finding, Number, Statement, exceeds
from pipeline.exhibits import claims
from pipeline.inputs import Inputs

PAPER_REPLICATIONS = 100
NOTES = {
    "size_corrected_power": "se allows for both studies' simulated critical values",
    "accuracy_pct": "se allows for both studies' simulated critical values",
    "rand_index": "the index that the paper defines, which is not the one it prints (see Errata)",
}


@claims(SIZE, NULL, POWER, SEVERAL, ILLUSTRATION, sp100)
def published_claims(inputs: Inputs) -> Iterator[Claim]:
    yield ABOUT
    sizes = summaries.sizes(inputs.outcomes(SIZE))
    power, null = inputs.outcomes(POWER), inputs.outcomes(NULL)
    compared = summaries.powers(power, null, _equivalent_null_panels(power, null))
    several = summaries.segmentations(inputs.outcomes(SEVERAL))
    yield from _numbers("2", sizes)
    yield from _numbers("3", compared.query("noise == 'N1'"))
    yield from _numbers("4", compared.query("noise == 'N2'"))
    yield from _numbers("5", several)
    yield from _figure1(inputs.outcomes(ILLUSTRATION))
    yield from _size_statements(sizes)
    yield from _power_statements(summaries.powers(power, null))
    yield from _segmentation_statements(several)
    yield from _findings(inputs)


def _equivalent_null_panels(power: pd.DataFrame, null: pd.DataFrame) -> int:
    """The size of null sample whose error stands for that of ours and the paper's together.

    The verdict takes the paper's variance to be ours times the ratio of the replications. But the
    paper's critical values rest on only as many panels as its other figures, and ours on more.
    """
    replications, panels = power["replication"].nunique(), null["replication"].nunique()
    return round((1 + replications / PAPER_REPLICATIONS) / (1 / panels + 1 / PAPER_REPLICATIONS))


def _numbers(table: str, estimates: pd.DataFrame) -> Iterator[Number]:
    for cell in estimates.rename(columns={"noise": "design"}).to_dict("records"):
        method, metric, estimate = (cell.pop(name) for name in ("method", "metric", "estimate"))
        yield Number(table, cell, method, metric, estimate, note=NOTES.get(metric, ""))


def _figure1(outcomes: pd.DataFrame) -> Iterator[Statement]:
    sparse, dense = (outcomes[outcomes["m"] == m] for m in ("log_n", "0.5n"))
    for name, runs in (("sparse", sparse), ("dense", dense)):
        near = share((runs["position"] - runs["T"] // 2).abs() < np.log(runs["T"]))
        # The figure shows one panel, so the claim is that such a panel is typical.
        text = f"The {name} break is dated accurately."
        yield _comparison("Figure 1", text, "share within log T, and half", near, _known(0.5))
    far, close = (mean((runs["n_named"] - runs["n_shifted"]).abs()) for runs in (dense, sparse))
    text = "m̂ is closer to m₁ for the larger δ₁."
    yield _comparison("Figure 1", text, "mean |m̂ − m₁|, dense and sparse", far, close)


def _size_statements(sizes: pd.DataFrame) -> Iterator[Statement]:
    def size(where: str) -> Estimate:
        return _average(sizes, where)

    for text, what, larger, smaller in (
        (
            "The double CUSUM tests have a size below α or slightly above.",
            "2α, and their mean size",
            _known(2 * LEVEL),
            size("method.str.startswith('dc')"),
        ),
        (
            "The oracle threshold makes SBS conservative.",
            "α, and its mean size",
            _known(LEVEL),
            size("method == 'sbs'"),
        ),
        (
            "Jirak's test rejects less often under a strong factor.",
            "size under N1, and under N2 with ϱ_h = 0.9",
            size("method == 'jirak' and noise == 'N1'"),
            size("method == 'jirak' and rho == 0.9"),
        ),
        (
            "A strong factor inflates the size of EH.",
            "size under N2 with ϱ_h = 0.9, and under N1",
            size("method == 'eh' and rho == 0.9"),
            size("method == 'eh' and noise == 'N1'"),
        ),
    ):
        yield _comparison("2", text, what, larger, smaller)


def _power_statements(estimates: pd.DataFrame) -> Iterator[Statement]:
    powers = estimates.query("metric == 'size_corrected_power'")
    dense_n1 = "noise == 'N1' and m == '0.4n'"
    for table, text, where, larger, smaller in (
        ("3", "Power is lower for a sparse break.", "noise == 'N1'", "m == '0.4n'", "m == 'log_n'"),
        ("3", "Power is lower for small jumps.", "noise == 'N1'", "delta == 0.1", "delta == 0.05"),
        (
            "3",
            "Jirak's test loses power when the break is early.",
            "noise == 'N1' and method == 'jirak'",
            "eta == '0.5T'",
            "eta == '0.1T'",
        ),
        (
            "3",
            "φ = ½ beats φ = 0 for a dense break under N1.",
            dense_n1,
            "method == 'dc_half'",
            "method == 'dc_0'",
        ),
        (
            "3",
            "φ = 0 beats φ = ½ for a sparser break under N1.",
            "noise == 'N1' and m != '0.4n'",
            "method == 'dc_0'",
            "method == 'dc_half'",
        ),
        *(
            (
                "4",
                f"Under N2, φ = 0 beats {summaries.METHODS[other]}.",
                "noise == 'N2'",
                "method == 'dc_0'",
                f"method == '{other}'",
            )
            for other in ("dc_half", "dc_combined", "jirak", "eh", "sbs")
        ),
    ):
        pair = (_average(powers.query(where), side) for side in (larger, smaller))
        yield _comparison(table, text, "mean power", *pair)


def _segmentation_statements(estimates: pd.DataFrame) -> Iterator[Statement]:
    def average(metric: str, method: str, where: str = "rho < 0.9") -> Estimate:
        return _average(estimates, f"metric == '{metric}' and method == '{method}' and {where}")

    for method in ("dc_0", "sbs"):
        name = summaries.METHODS[method]
        text = f"The combined statistic finds exactly three breaks more often than {name}."
        pair = (average("count_3_pct", each) for each in ("dc_combined", method))
        yield _comparison("5", text, "percent, without the strong factor", *pair)
        text = f"{name} tends to miss η₁, which has the smallest jumps."
        missed = average("accuracy_1_pct", method, "noise == 'N1'")
        yield _comparison("Figure 2", text, "half, and percent found", _known(50), missed)
    others = estimates.query("metric in ('accuracy_1_pct', 'accuracy_2_pct')")
    best = (_average(estimates, "metric == 'accuracy_3_pct'"), _average(others, "rho > 0"))
    yield _comparison("5", "η₃ is found best.", "percent, η₃ and the others", *best)
    for method, text, order in (
        ("dc_0", "A strong factor helps φ = 0 to find η₁.", 1),
        ("dc_combined", "A strong factor hinders the combined statistic in finding η₁.", -1),
    ):
        sides = ("rho == 0.9", "rho < 0.9")[::order]
        pair = (average("accuracy_1_pct", method, where) for where in sides)
        yield _comparison("Figure 3", text, "percent found", *pair)


def _findings(inputs: Inputs) -> Iterator[Claim]:
    analysis = inputs.analysis(sp100)
    published = {
        "n_obs": "252",
        "n_breaks": "1",
        "t": str(PUBLISHED_POSITION),
        "date": PUBLISHED_DATE,
    }
    ours: dict[str, str] = {}
    if not analysis.missing:
        result = analysis["result"]
        first = result.steps.iloc[0]
        values = (result.n_obs, len(result.breaks), first["position"], first["label"])
        ours = dict(zip(published, map(str, values), strict=True))
        at_paper = result.profiles.set_index("position")["statistic"][PUBLISHED_POSITION]
        yield Statement(
            "Figure 4",
            "The statistic has a large peak at the start of 2016.",
            bool(first["significant"] and first["label"].startswith("2016-01")),
            f"peak {first['statistic']:.0f} on {first['label']}, {at_paper:.0f} on the paper's "
            f"date; threshold {first['threshold']:.0f}",
            analysis.substitute,
        )
    note = analysis.missing or "; ".join(analysis.data)
    for metric, printed in published.items():
        key = ("Figure 4", "sp100", "dc_combined", metric)
        yield Finding(*key, printed, ours.get(metric), analysis.substitute, note)


def _average(estimates: pd.DataFrame, where: str) -> Estimate:
    chosen = estimates.query(where)["estimate"]
    return summaries.average(chosen) if len(chosen) else mean([])


def _known(value: float) -> Estimate:
    return Estimate(value, 0.0, "mean", np.empty(0))


def _comparison(table: str, text: str, what: str, larger: Estimate, smaller: Estimate) -> Statement:
    figures = " against ".join(f"{e.value:.2f} (s.e. {e.se:.2f})" for e in (larger, smaller))
    return Statement(table, text, exceeds(larger, smaller), f"{what}: {figures}")
