"""Results made by hand, and their outputs as a reader sees them."""

import csv
import html
import io
import re
import shutil
import subprocess
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from factorbreaks.panel.core import as_panel
from factorbreaks.results.records import build_result


def quarters(n_obs=120, n_series=6):
    """A panel of noise from 1970Q1 on."""
    values = np.random.default_rng(0).standard_normal((n_obs, n_series))
    index = pd.period_range("1970Q1", periods=n_obs, freq="Q")
    return as_panel(pd.DataFrame(values, index).add_prefix("s"))


def made(panel, breaks, method="wavelet-dcbs", columns=None, warnings=(), **records):
    """A result with these further `columns` of breaks, and no warning but `warnings`."""
    result = build_result(method, panel, {"draws": 200}, breaks, **records)
    return replace(result, breaks=result.breaks.assign(**columns or {}), warnings=warnings)


def one_line(text):
    return " ".join(text.split())


def page_text(found):
    """The page's words. Its figures, which take most of the time, are not drawn."""
    with patch("factorbreaks.report.page._images", return_value={"wide": "", "narrow": ""}):
        body = found.to_html().partition("<body>")[2]
    return one_line(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?span[^>]*>", "", body))))


def figure_text(figure):
    return " | ".join(text.get_text() for text in figure.findobj(Text))


def csv_rows(found):
    return list(csv.DictReader(io.StringIO(found.to_csv())))


def compiled_text(engine, table, folder):
    """Compile `table` in a document that loads booktabs alone, and read the page."""
    if not (shutil.which(engine) and shutil.which("pdftotext")):
        pytest.skip(f"needs {engine} and pdftotext")
    (folder / "table.tex").write_text(table, encoding="utf-8")
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    )
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return subprocess.check_output(["pdftotext", "-layout", "paper.pdf", "-"], cwd=folder).decode()
