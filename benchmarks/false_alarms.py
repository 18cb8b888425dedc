"""False alarms of `wavelet_dcbs` with its defaults, on 300 × 50 panels with three factors."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from factorbreaks import wavelet_dcbs
from factorbreaks._core.arrays import Floats
from factorbreaks._core.notices import as_notice


def main(replications: int = 100) -> None:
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
            flagged = "few-screened-agree" in (as_notice(each).code for each in result.warnings)
            alarms.append([common, common and not flagged, "idiosyncratic" in found])
        rates = "common {:.2f}, with no screening warning {:.2f}; idiosyncratic {:.2f}"
        print(f"{name} factors:", rates.format(*np.mean(alarms, axis=0)), flush=True)


if __name__ == "__main__":
    main()
