from dataclasses import replace

import numpy as np
import pytest

from factorbreaks.methods.wavelet_dcbs import tree
from factorbreaks.methods.wavelet_dcbs.dates import decompose, paper_search
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart, IdiosyncraticPart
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


@pytest.mark.parametrize("thresholds", [True, False])
def test_draws_made_before_any_is_recorded_give_the_same_tests(monkeypatch, thresholds):
    """As when threads run far ahead, and scan nodes that a single thread has already dropped."""
    search = paper_search(240, 60, 8)
    panels = np.random.default_rng(0).normal(size=(5, 240, 8))
    panels[:, 100:] *= 2
    parts = [IdiosyncraticPart(values, True, 0) for values in panels]
    in_turn = [segment(part, [1], search, thresholds) for part in parts]
    monkeypatch.setattr(tree, "map_threads", lambda work, draws, *_: list(map(work, draws)))
    assert [segment(part, [1], search, thresholds) for part in parts] == in_turn


def test_stopping_once_all_is_decided_changes_no_decision():
    """With so few draws at so high a level, many tests turn on their last draw."""
    search = replace(paper_search(120, 40, 8), draws=6, level=0.5)
    decisions = []
    for seed, values in enumerate(np.random.default_rng(1).normal(size=(80, 120, 4))):
        part = IdiosyncraticPart(values, True, seed)
        short, whole = (segment(part, [1], search, thresholds)[1] for thresholds in (False, True))
        assert positions(short) == positions(whole)
        decisions += [split.significant for split in whole]
    assert 0.2 < np.mean(decisions) < 0.8
