"""Monte Carlo studies: describe a design, run it, and summarise it with standard errors."""

from factorbreaks.montecarlo.design import ByScale, Design, Estimator, Sample, grid
from factorbreaks.montecarlo.run import run_study

__all__ = ["ByScale", "Design", "Estimator", "Sample", "grid", "run_study"]
