"""The settings and dates of section 6, which its later steps start from."""

FIRST_DAY, LAST_DAY = "2000-01-01", "2021-02-28"
MARGIN, INTERVALS, N_FACTORS, THRESHOLD = 20, 1000, 9, 95.99

STOCK_BREAKS = {
    "common": ("2000-04-24", "2002-11-25", "2008-09-12", "2009-05-08", "2020-03-06"),
    "idiosyncratic": ("2002-08-06", "2008-09-11", "2009-05-11"),
}
FACTOR_BREAKS = {"common": ("2001-04-19", "2008-07-01", "2008-09-12", "2009-05-13", "2020-03-06")}
RESIDUAL_FACTORS = 6
RESIDUAL_BREAKS = {
    "common": ("2000-04-20", "2002-11-22", "2008-07-07", "2008-09-26", "2009-05-08", "2020-03-06"),
    "idiosyncratic": ("2002-08-12",),
}
