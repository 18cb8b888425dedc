"""Barigozzi, Cho and Fryzlewicz's algorithm with every panel stored and every split sorted."""

import numpy as np

from factorbreaks.inference.stationary_bootstrap import mean_block_lengths, stationary_indices
from factorbreaks.methods.double_cusum.statistic import double_cusum
from factorbreaks.search.haar import wavelet_panel


def statistic(panel, start, end, trim):
    """T_{s,e} of Appendix D.3.1 for the rows start:end, and the rows before its split."""
    values = double_cusum(panel[start:end]).statistic[trim : end - start - trim]
    return values.max(), start + trim + 1 + int(values.argmax())


def dcbs(panel, resamples, trim, depth, level):
    """{rows before the split: (statistic, threshold, p-value, significant)} for every test.

    `resamples` is a function that yields the bootstrap panels.
    """
    tests, segments = {}, [(0, len(panel))]
    for _ in range(depth):
        segments = [(start, end) for start, end in segments if end - start > 4 * trim]
        if not segments:
            break
        null = np.array([[statistic(y, *ends, trim)[0] for ends in segments] for y in resamples()])
        children = []
        for (start, end), draws in zip(segments, null.T, strict=True):
            observed, split = statistic(panel, start, end, trim)
            threshold = np.quantile(draws, 1 - level, method="inverted_cdf")
            tests[split] = (observed, threshold, np.mean(draws > observed), observed > threshold)
            if observed > threshold:
                children += [(start, split), (split, end)]
        segments = children
    return tests


def wavelet_dcbs(values, candidates, scales, pairs, trim, depth, draws, level=0.05, seed=0):
    """k*, and the tests of the common and idiosyncratic parts by position."""
    x = (values - values.mean(axis=0)) / values.std(axis=0)
    vectors = np.linalg.eigh(x.T @ x)[1][:, ::-1]

    def common(k):
        factors, loadings = x @ vectors[:, :k], vectors[:, :k].T
        lengths = mean_block_lengths(factors)

        def resamples():
            for draw in range(draws):
                index = stationary_indices(np.random.default_rng([0, draw, seed]), len(x), lengths)
                resampled = np.column_stack([factors[index[:, j], j] for j in range(k)])
                yield wavelet_panel(resampled @ loadings, scales)

        return dcbs(wavelet_panel(factors @ loadings, scales), resamples, trim, depth, level)

    found = {k: common(k) for k in candidates}
    counts = {k: sum(test[3] for test in tests.values()) for k, tests in found.items()}
    chosen = max(k for k in candidates if counts[k] == max(counts.values()))
    residuals = x - x @ vectors[:, :chosen] @ vectors[:, :chosen].T
    length = mean_block_lengths(residuals).mean(keepdims=True)

    def resamples():
        for draw in range(draws):
            index = stationary_indices(np.random.default_rng([1, draw, seed]), len(x), length)
            yield wavelet_panel(residuals[index[:, 0]], scales, pairs)

    idiosyncratic = dcbs(wavelet_panel(residuals, scales, pairs), resamples, trim, depth, level)
    return chosen, *(
        {rows + 2**scales - 1: test for rows, test in tests.items()}
        for tests in (found[chosen], idiosyncratic)
    )
