"""Monte Carlo studies: describe a design, run it, and summarise it with standard errors."""

from factorbreaks.montecarlo.design import ByScale, Design, Estimator, Sample, grid
from factorbreaks.montecarlo.estimators import method
from factorbreaks.montecarlo.performance import summarize
from factorbreaks.montecarlo.run import run_study

__all__ = ["ByScale", "Design", "Estimator", "Sample", "grid", "method", "run_study", "summarize"]
