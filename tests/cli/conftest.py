import numpy as np
import pandas as pd
import pytest

from factorbreaks.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run `factorbreaks detect ...` beside panel.csv, whose factor triples after 1994Q4."""
    rng = np.random.default_rng(0)
    factor = rng.choice([-1, 1], (120, 1)) * np.repeat([[1], [3]], 60, axis=0)
    values = factor * rng.uniform(1, 2, 12) + rng.standard_normal((120, 12))
    index = pd.period_range("1980Q1", periods=120, freq="Q")
    pd.DataFrame(values, index).add_prefix("s").to_csv(tmp_path / "panel.csv")
    monkeypatch.chdir(tmp_path)

    def run_command(words, command="detect"):
        status = main([command, *words.split()])
        return status, *capsys.readouterr()

    return run_command
