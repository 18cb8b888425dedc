"""The BCF comparator with log g for g, as in the first author's copy of its package."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32
from factorbreaks._core.lanes import LANES, aligned_empty
from factorbreaks.methods.wavelet_dcbs.dates import Found, decompose, paper_search
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart, IdiosyncraticPart, Part
from factorbreaks.methods.wavelet_dcbs.scan import Scales, WaveletScan
from factorbreaks.methods.wavelet_dcbs.tree import contenders, positions, screened, segment

LEVEL = 0.01
OFFSET = np.float32(100)


def find_log_breaks(values: Floats, draws: int, seed: int) -> Found:
    """BCF at `LEVEL`, in logarithms. The errors' pairs are left out, for their cost."""
    search = replace(paper_search(len(values), draws), level=LEVEL)
    values, components, candidates = decompose(values)
    factors, loadings = components.factors, components.loadings
    found = contenders(InLogs(CommonPart(factors, loadings, seed)), candidates, search)
    k = screened(found)
    errors = IdiosyncraticPart(values - factors[:, :k] @ loadings[:, :k].T, False, seed)
    return Found(k, positions(found[k]), positions(segment(InLogs(errors), [k], search)[k]))


@dataclass
class InLogs:
    """A part without pairs, whose scans give the double CUSUM of log g over `OFFSET`."""

    part: Part
    name: str = "logarithms"

    def scans(
        self, candidates: Sequence[int], scales: Scales, draw: int | None = None
    ) -> Iterator[WaveletScan]:
        for scan in self.part.scans(candidates, scales, draw):
            logs = np.abs(scan.strips, out=aligned_empty(len(scan.strips)))
            # A row drawn twice running gives zeros, which that copy raises to the least modulus.
            np.log(np.maximum(logs, _least_positive(logs), out=logs), out=logs)
            # A scan takes moduli and divides by their root mean square. Far from zero, the first
            # changes nothing and the second is the same for every column.
            by_row = logs.reshape(-1, scan.layout.n_rows, LANES)
            by_row += OFFSET - np.ones((1, by_row.shape[1]), np.float32) @ by_row / by_row.shape[1]
            yield replace(scan, strips=logs)


def _least_positive(moduli: Floats32) -> np.float32:
    """Their bits sort as they do, and zero's wrap round. It is many times faster than a mask."""
    return np.uint32((moduli.view(np.uint32) - np.uint32(1)).min() + 1).view(np.float32)
