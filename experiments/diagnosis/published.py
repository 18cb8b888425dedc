"""What others found on similar data. It is for comparison: no setting was chosen by it."""

DUAN_BAI_HAN = ("1969-01", "1983-01", "2008-06", "2010-03", "2020-02")
"""Breaks in FRED-MD's vintage of 2025-11: the notebook in JiangtaoDuan/fmbqml, commit 697225a."""

KOO_WONG_ZHONG_SERIES = 124
KOO_WONG_ZHONG = {
    "1984Q1": {2: (0.255, 54), 3: (0.294, 59), 4: (0.347, 51), 5: (0.306, 70), 6: (0.289, 72)},
    "2008Q3": {2: (0.893, 55), 3: (1.303, 48), 4: (1.208, 56), 5: (1.097, 67), 6: (1.030, 66)},
}
"""Table 9 of their draft of May 2024: by date and number of factors, the ratio of the factors'
variances, and the number of series whose loadings change at 5%."""

STOCK_WATSON = {"1984Q4": {4: 53}}
"""Stock and Watson (2016), Table 4: the percentage of series whose loadings change at 5%."""
