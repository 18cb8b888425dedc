"""Speed and false alarms: ``python -m benchmarks.wavelet_dcbs [--large | --false-alarms]``."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

from benchmarks.timing import cpu_seconds, report
from experiments.bcf2018.comparators import single_break_tests
from experiments.bcf2018.processes import autoregressive_panel, returns_panel
from factorbreaks import wavelet_dcbs
from factorbreaks.arrays import Floats
from factorbreaks.search.double_cusum import double_cusum
from factorbreaks.search.haar import wavelet_panel
from factorbreaks.search.wavelet_scan import WaveletScan


def scanned(values: Floats, pairs: bool) -> float:
    scan = WaveletScan.of_series(values.astype(np.float32), (1, 2, 3), pairs)
    return float(scan.maxima([(0, len(values))], 1)[0][0, 0])


def stored_and_sorted(values: Floats, pairs: bool) -> float:
    return float(double_cusum(wavelet_panel(values, 3, pairs)).statistic[1:].max())


def false_alarms(replications: int = 100) -> None:
    """With the defaults, on break-free panels of 300 × 50 with three factors."""
    kinds: dict[str, Callable[[np.random.Generator], Floats]] = {
        "normal": lambda rng: rng.normal(size=(400, 3)),
        "AR(1), 0.9": lambda rng: lfilter([0.44], [1, -0.9], rng.normal(size=(400, 3)), axis=0),
        "t₅": lambda rng: rng.standard_t(5, (400, 3)),
        "t₃": lambda rng: rng.standard_t(3, (400, 3)),
    }
    for name, factors in kinds.items():
        alarms = []
        for seed in range(replications):
            rng = np.random.default_rng(seed)
            values = factors(rng)[100:] @ rng.normal(size=(3, 50)) + rng.normal(0, 1.5, (300, 50))
            result = wavelet_dcbs(values, seed=seed, threads=1)
            found = set(result.breaks["component"])
            common = "common" in found
            flagged = any("factors screened show" in warning for warning in result.warnings)
            alarms.append([common, common and not flagged, "idiosyncratic" in found])
        rates = "common {:.2f}, with no screening warning {:.2f}; idiosyncratic {:.2f}"
        print(f"{name} factors:", rates.format(*np.mean(alarms, axis=0)), flush=True)


def speed(large: bool) -> None:
    rng = np.random.default_rng(0)
    m2 = autoregressive_panel(rng, "M2", 500, 100, phi=1)
    for pairs in (False, True):
        fast, plain = (
            cpu_seconds(partial(statistic, m2.idiosyncratic, pairs))
            for statistic in (scanned, stored_and_sorted)
        )
        report(f"one statistic, 500 × 100, pairs={pairs}", fast, plain=plain)
        whole = partial(wavelet_dcbs, m2.values, min_factors=7, pairs=pairs, threads=1)
        report(f"M2, 500 × 100, k = 7…20, 200 draws, pairs={pairs}", cpu_seconds(whole, 1, False))

    panels = [autoregressive_panel(rng, "S1", 200, 100, phi=1).values for _ in range(5)]
    seconds = cpu_seconds(lambda: [single_break_tests(x, 200, 0) for x in panels], 1, False)
    report("one S1 replication, four tests, 200 draws", seconds / len(panels))
    if large:
        values = returns_panel(rng, 5000, 500, phi=1, sigma=1).values
        default = partial(wavelet_dcbs, values, threads=1)
        report("M1, 5000 × 500, defaults", cpu_seconds(default, 1, False))


if __name__ == "__main__":
    if "--false-alarms" in sys.argv:
        false_alarms()
    else:
        speed("--large" in sys.argv)
