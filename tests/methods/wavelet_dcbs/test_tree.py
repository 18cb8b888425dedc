import numpy as np

from factorbreaks.methods.wavelet_dcbs.dates import decompose, paper_search
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart
from factorbreaks.methods.wavelet_dcbs.tree import contenders, positions, screened, segment


def test_giving_up_hopeless_candidates_keeps_the_choice_of_the_whole_screening():
    chosen, given_up = [], 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        factors = rng.normal(size=(200, 2)) * np.where(np.arange(200) < 90, 1, 1.2)[:, None]
        _, components, _ = decompose(
            factors @ rng.normal(size=(2, 40)) + rng.normal(size=(200, 40))
        )
        part = CommonPart(components.factors, components.loadings, seed)
        candidates, search = range(1, 7), paper_search(200, 40, 8)
        whole, short = segment(part, candidates, search), contenders(part, candidates, search)
        assert screened(short) == screened(whole)
        assert all(positions(splits) == positions(whole[k]) for k, splits in short.items())
        chosen.append(screened(whole))
        given_up += len(whole) - len(short)
    assert min(chosen) < max(chosen) == 6
    assert given_up > 0
