"""Our counterpart of each number and statement in the paper."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.cho2016 import summaries
from experiments.cho2016.about import ABOUT
from experiments.cho2016.applications import PUBLISHED_DATE, PUBLISHED_POSITION, sp100
from experiments.cho2016.designs import (
    HIGHER_FLOOR_NULL,
    HIGHER_FLOOR_POWER,
    ILLUSTRATION,
    NULL,
    OTHER_NULL,
    OTHER_POWER,
    POWER,
    SEVERAL,
    SIZE,
    SUSTAINED_POWER,
    SUSTAINED_SEVERAL,
)
from experiments.cho2016.estimators import LEVEL
from factorbreaks.montecarlo.metrics import Estimate, mean, share
from pipeline.claims import Claim, Explanation, Finding, Fitted, Number, Rows, Statement, exceeds
from pipeline.exhibits import claims
from pipeline.inputs import Inputs

PAPER_REPLICATIONS = 100
NOTES = {
    "size_corrected_power": "se allows for both studies' simulated critical values",
    "accuracy_pct": "se allows for both studies' simulated critical values",
    "rand_index": "the index that the paper defines, which is not the one it prints (see Errata)",
}
STUDIES = (
    *(SIZE, NULL, OTHER_NULL, POWER, SEVERAL),
    *(SUSTAINED_POWER, SUSTAINED_SEVERAL, HIGHER_FLOOR_NULL, HIGHER_FLOOR_POWER),
)
DOUBLE_CUSUMS = ("dc_0", "dc_half", "dc_combined")
SIMILAR = 0.1
"""The least gap between two powers that counts as large."""
SECTION = "Section 5.1.2"
_POWERS = "size_corrected_power|accuracy"
_JIRAK = "Tables 2 to 4: Jirak's test"
_MISSES = "1 − 2·misses/n"
_SUSTAINED = "SBS as in hdbinseg"
_FLOOR = "a higher floor under σ̂"


@claims(*STUDIES, OTHER_POWER, ILLUSTRATION, sp100)
def published_claims(inputs: Inputs) -> Iterator[Claim]:
    yield from tabulated_claims(inputs)
    main = summaries.powers(inputs.outcomes(POWER), inputs.outcomes(NULL))
    others = summaries.powers(inputs.outcomes(OTHER_POWER), inputs.outcomes(OTHER_NULL))
    yield from _figure1(inputs.outcomes(ILLUSTRATION))
    yield from _size_statements(summaries.sizes(inputs.outcomes(SIZE)))
    yield from _power_statements(main)
    yield from _other_size_statements(pd.concat([main, others]))
    yield from _segmentation_statements(summaries.segmentations(inputs.outcomes(SEVERAL)))
    yield from _findings(inputs)
    yield Fitted("Open choices", Rows(["2"], metric="statement: The double CUSUM"))
    yield Explanation("unexplained", "Section 5.1.2: other n and T", Rows([SECTION]))


def tabulated_claims(inputs: Inputs) -> Iterator[Claim]:
    """Tables 2 to 5, with the readings that were tried on them."""
    yield ABOUT
    yield from _table2(inputs.outcomes(SIZE))
    power, null = inputs.outcomes(POWER), inputs.outcomes(NULL)
    yield from _sustained_sbs(inputs.outcomes(SUSTAINED_POWER), null)
    yield from _other_critical_values(power, null, inputs.outcomes(OTHER_NULL))
    yield from _tables3_and_4(power, null)
    yield from _higher_floor(inputs)
    yield Explanation("unconfirmed source", _JIRAK, Rows(["2", "3", "4"], ["jirak"]))
    yield from _table5(inputs.outcomes(SEVERAL), inputs.outcomes(SUSTAINED_SEVERAL))


def _table2(outcomes: pd.DataFrame) -> Iterator[Claim]:
    yield from _numbers("2", summaries.sizes(outcomes))
    yield Fitted("Open choices", Rows(["2"], DOUBLE_CUSUMS, "size"))
    rescaled = list(_numbers("2", summaries.sizes(outcomes, "rescaled")))
    own, jirak, eh = (Rows(["2"], each, "size") for each in (DOUBLE_CUSUMS, ["jirak"], ["eh"]))
    wide = list(_numbers("2", summaries.sizes(outcomes, "wide_window")))
    yield Explanation("reading", "Table 2: the double CUSUM", own, "lag window of fnets", wide)
    reading = "sample deviations and the χ² quantile"
    yield Explanation("reading", "Tables 2 and 4: EH", eh, reading, rescaled)
    # It passes the count, but only overshoots the paper's sizes by as much as ours fall short.
    yield Explanation("unexplained", _JIRAK, jirak, "bootstrap scaled by its blocks", rescaled)


def _sustained_sbs(outcomes: pd.DataFrame, null: pd.DataFrame) -> Iterator[Claim]:
    """It rejects where its statistic is positive, with no correction for size."""
    estimates = summaries.powers(outcomes, null.assign(statistic=0.0))
    heading = "Tables 3 and 4: SBS"
    results = list(_power_numbers(estimates))
    yield Explanation("reading", heading, Rows(["3", "4"], ["sbs"], _POWERS), _SUSTAINED, results)
    rows, printed = Rows(["4"], ["sbs"], "rand_index"), list(_printed_indices(estimates))
    yield Explanation("reading", heading, rows, f"{_SUSTAINED}, and {_MISSES}", printed)


def _other_critical_values(
    power: pd.DataFrame, null: pd.DataFrame, other_null: pd.DataFrame
) -> Iterator[Claim]:
    own = power[(power["noise"] == "N2") & power["method"].isin(DOUBLE_CUSUMS)]
    n1 = null.query("noise == 'N1' and rho == 0.2")
    for reading, panels in (
        ("critical values of T = 250", other_null.query("n == 250").assign(T=100)),
        ("critical values of N1", pd.concat(n1.assign(noise="N2", rho=r) for r in (0.5, 0.9))),
    ):
        if not panels.empty:  # the smoke scale has one size
            estimates = summaries.powers(own, panels, _equivalent_null_panels(power, panels))
            rows, results = Rows(["4"], DOUBLE_CUSUMS, _POWERS), list(_power_numbers(estimates))
            yield Explanation("reading", "Table 4: DC 0 and DC both", rows, reading, results)


def _higher_floor(inputs: Inputs) -> Iterator[Claim]:
    power, null = inputs.outcomes(HIGHER_FLOOR_POWER), inputs.outcomes(HIGHER_FLOOR_NULL)
    estimates = summaries.powers(power, null, _equivalent_null_panels(power, null))
    sizes = summaries.sizes(inputs.outcomes(SIZE), "higher_floor")
    results = [*_numbers("2", sizes), *_power_numbers(estimates)]
    for rows in (
        Rows(["2", "3", "4"], DOUBLE_CUSUMS, f"size|{_POWERS}"),
        Rows(["2"], ["eh"], "size"),
    ):
        yield Explanation("reading", "Tables 2 to 4: the floor of σ̂", rows, _FLOOR, results)


def _tables3_and_4(power: pd.DataFrame, null: pd.DataFrame) -> Iterator[Claim]:
    estimates = summaries.powers(power, null, _equivalent_null_panels(power, null))
    yield from _power_numbers(estimates)
    yield Explanation("unexplained", "Tables 2 and 4: EH", Rows(["4"], ["eh"]))
    # The index is zero without a rejection, so it can fit only where a method's power does.
    for method, own in estimates[estimates["method"] != "eh"].groupby("method", sort=False):
        rows, printed = Rows(["3", "4"], [str(method)], "rand_index"), list(_printed_indices(own))
        yield Explanation("erratum", "Tables 3 and 4: the Rand index", rows, _MISSES, printed)


def _power_numbers(estimates: pd.DataFrame) -> Iterator[Number]:
    for table, noise in (("3", "N1"), ("4", "N2")):
        yield from _numbers(table, estimates[estimates["noise"] == noise])


def _printed_indices(estimates: pd.DataFrame) -> Iterator[Number]:
    return _power_numbers(estimates.query("metric == 'misses_index'").assign(metric="rand_index"))


def _table5(outcomes: pd.DataFrame, sustained: pd.DataFrame) -> Iterator[Claim]:
    yield from _numbers("5", summaries.segmentations(outcomes))
    rows = Rows(["5"], DOUBLE_CUSUMS, "count|accuracy")
    yield Fitted("Open choices", rows)
    heading = "Table 5: three breaks"
    for column, reading in (
        ("whole_way", "post-processing, d_r not halved"),
        ("halfway", "post-processing as printed"),
    ):
        results = list(_numbers("5", summaries.segmentations(outcomes, column)))
        yield Explanation("reading", heading, rows, reading, results)
    results = list(_numbers("5", summaries.segmentations(sustained)))
    yield Explanation("reading", heading, Rows(["5"], ["sbs"]), _SUSTAINED, results)
    yield Explanation("unexplained", heading, Rows(["5"]))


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

    for method, text, what, larger, smaller in (
        (
            "",
            "The double CUSUM tests have a size below α or slightly above.",
            "2α, and their mean size",
            _known(2 * LEVEL),
            size("method.str.startswith('dc')"),
        ),
        (
            "sbs",
            "The oracle threshold makes SBS conservative.",
            "α, and its mean size",
            _known(LEVEL),
            size("method == 'sbs'"),
        ),
        (
            "jirak",
            "Jirak's test rejects less often under a strong factor.",
            "size under N1, and under N2 with ϱ_h = 0.9",
            size("method == 'jirak' and noise == 'N1'"),
            size("method == 'jirak' and rho == 0.9"),
        ),
        (
            "eh",
            "A strong factor inflates the size of EH.",
            "size under N2 with ϱ_h = 0.9, and under N1",
            size("method == 'eh' and rho == 0.9"),
            size("method == 'eh' and noise == 'N1'"),
        ),
    ):
        yield replace(_comparison("2", text, what, larger, smaller), method=method)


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
            "DC ½ beats DC 0 for a dense break under N1.",
            dense_n1,
            "method == 'dc_half'",
            "method == 'dc_0'",
        ),
        (
            "3",
            "DC 0 beats DC ½ for a sparser break under N1.",
            "noise == 'N1' and m != '0.4n'",
            "method == 'dc_0'",
            "method == 'dc_half'",
        ),
        *(
            (
                "4",
                f"Under N2, DC 0 beats {summaries.METHODS[other]}.",
                "noise == 'N2'",
                "method == 'dc_0'",
                f"method == '{other}'",
            )
            for other in ("dc_half", "dc_combined", "jirak", "eh", "sbs")
        ),
    ):
        pair = (_average(powers.query(where), side) for side in (larger, smaller))
        statement = _comparison(table, text, "mean power", *pair)
        yield replace(statement, method="jirak") if "method == 'jirak'" in where else statement


def _other_size_statements(estimates: pd.DataFrame) -> Iterator[Statement]:
    """Each is read of the double CUSUM tests, pooled over the 18 breaks of a block."""
    own = estimates[estimates["method"].isin(DOUBLE_CUSUMS)]
    powers = own.query("metric == 'size_corrected_power'")
    for name, chosen in (("power", powers), ("accuracy", own.query("metric == 'accuracy_pct'"))):
        pair = (_average(chosen, f"T == {n_obs}") for n_obs in (250, 100))
        yield _comparison(SECTION, f"A larger T improves {name}.", "at T = 250 and 100", *pair)

    def gain(where: str) -> Estimate:
        return _gap(*(_average(powers, f"{where} and n == {n}") for n in (250, 100)))

    text = f"Under N1, power has no strong trend in n (read as: within {SIMILAR})."
    yield _within(text, "power at n = 250 less that at 100", gain("noise == 'N1'"))
    text = f"Under N2 a larger n improves DC 0 dramatically (read as: by over {SIMILAR})."
    under_n2 = gain("noise == 'N2' and method == 'dc_0'")
    yield _comparison(SECTION, text, "gain in power, and the bound", under_n2, _known(SIMILAR))
    text = "DC 0 gains more from a larger n under the stronger factor."
    pair = (gain(f"noise == 'N2' and method == 'dc_0' and rho == {rho}") for rho in (0.9, 0.5))
    yield _comparison(SECTION, text, "gain in power at ϱ_h = 0.9 and 0.5", *pair)
    text = f"Under N2, DC both catches up with DC 0 at T = 250 (read as: within {SIMILAR})."
    long = powers.query("noise == 'N2' and T == 250")
    behind = _gap(*(_average(long, f"method == '{each}'") for each in ("dc_0", "dc_combined")))
    yield _within(text, "power of DC 0 less that of DC both", behind)


def _gap(first: Estimate, second: Estimate) -> Estimate:
    return replace(first, value=first.value - second.value).with_added_error(second.se)


def _within(text: str, what: str, gap: Estimate) -> Statement:
    holds = exceeds(_known(SIMILAR), replace(gap, value=abs(gap.value)))
    return Statement(SECTION, text, holds, f"{what}: {gap.value:.2f} (s.e. {gap.se:.2f})")


def _segmentation_statements(estimates: pd.DataFrame) -> Iterator[Statement]:
    def average(metric: str, method: str, where: str = "rho < 0.9") -> Estimate:
        return _average(estimates, f"metric == '{metric}' and method == '{method}' and {where}")

    for method in ("dc_0", "sbs"):
        name = summaries.METHODS[method]
        text = f"DC both finds exactly three breaks more often than {name}."
        pair = (average("count_3_pct", each) for each in ("dc_combined", method))
        yield _comparison("5", text, "percent, without the strong factor", *pair)
        text = f"{name} tends to miss η₁, which has the smallest jumps."
        missed = average("accuracy_1_pct", method, "noise == 'N1'")
        misses = _comparison("Figure 2", text, "half, and percent found", _known(50), missed)
        yield replace(misses, method=method)
    others = estimates.query("metric in ('accuracy_1_pct', 'accuracy_2_pct')")
    best = (_average(estimates, "metric == 'accuracy_3_pct'"), _average(others, "rho > 0"))
    yield _comparison("5", "η₃ is found best.", "percent, η₃ and the others", *best)
    for method, text, order in (
        ("dc_0", "A strong factor helps DC 0 to find η₁.", 1),
        ("dc_combined", "A strong factor hinders DC both in finding η₁.", -1),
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
    shift = None
    if not analysis.missing:
        result = analysis["result"]
        first = result.steps.iloc[0]
        values = (result.n_obs, len(result.breaks), first["position"], first["label"])
        ours = dict(zip(published, map(str, values), strict=True))
        shift = abs(first["position"] - PUBLISHED_POSITION) / result.n_obs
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
        dated = shift if metric in ("t", "date") else None
        yield Finding(*key, printed, ours.get(metric), analysis.substitute, note, dated)


def _average(estimates: pd.DataFrame, where: str) -> Estimate:
    chosen = estimates.query(where)["estimate"]
    return summaries.average(chosen) if len(chosen) else mean([])


def _known(value: float) -> Estimate:
    return Estimate(value, 0.0, "mean", np.empty(0))


def _comparison(table: str, text: str, what: str, larger: Estimate, smaller: Estimate) -> Statement:
    figures = " against ".join(f"{e.value:.2f} (s.e. {e.se:.2f})" for e in (larger, smaller))
    return Statement(table, text, exceeds(larger, smaller), f"{what}: {figures}")
