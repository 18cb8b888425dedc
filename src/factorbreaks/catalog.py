"""The five methods by name. Light to import, so that ``--help`` can use it."""

from dataclasses import dataclass

DEFAULT_METHOD = "wavelet-dcbs"  # by the shoot-out: docs/choosing.md
EXAMPLES = ("fred-md", "stocks")


@dataclass(frozen=True)
class Method:
    """What a method looks for, and the paper to cite for it."""

    finds: str
    authors: str
    reference: str
    doi: str


METHODS = {
    "factor-moments": Method(
        "breaks in the factor loadings, with tests",
        "Baltagi, Kao and Wang (2021)",
        "Estimating and testing high dimensional factor models with multiple structural changes. "
        "Journal of Econometrics 220, 349–365.",
        "10.1016/j.jeconom.2020.04.005",
    ),
    "least-squares": Method(
        "one break in the factor loadings, with a confidence interval",
        "Bai, Han and Shi (2020)",
        "Estimation and inference of change points in high-dimensional factor models. "
        "Journal of Econometrics 219, 66–100.",
        "10.1016/j.jeconom.2019.08.013",
    ),
    "wavelet-dcbs": Method(
        "breaks in second-order structure, common and idiosyncratic",
        "Barigozzi, Cho and Fryzlewicz (2018)",
        "Simultaneous multiple change-point and factor analysis for high-dimensional time series. "
        "Journal of Econometrics 206, 187–225.",
        "10.1016/j.jeconom.2018.05.003",
    ),
    "wbs-cov": Method(
        "breaks in the covariance, common and idiosyncratic",
        "Li, Li and Fryzlewicz (2022)",
        "Detection of multiple structural breaks in large covariance matrices. "
        "Journal of Business & Economic Statistics.",
        "10.1080/07350015.2022.2076686",
    ),
    "double-cusum": Method(
        "breaks in the mean, and the series that shift",
        "Cho (2016)",
        "Change-point detection in panel data via double CUSUM statistic. "
        "Electronic Journal of Statistics 10, 2000–2038.",
        "10.1214/16-EJS1155",
    ),
}
