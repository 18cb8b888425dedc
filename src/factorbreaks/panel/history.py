"""Keeping the record of a panel that is prepared a second time."""

from dataclasses import replace

import pandas as pd

from factorbreaks._core.notices import as_notice
from factorbreaks.panel.core import Panel
from factorbreaks.panel.log import Entry, Log


def with_history(panel: Panel, earlier: Panel) -> Panel:
    """`panel`, which was made from `earlier`, with the earlier steps and notes before its own."""
    log, labels, names = Log(), pd.Index(panel.labels), set(panel.names)
    rows = {label: row for row, label in enumerate(earlier.labels)}
    for entry in map(Entry._make, earlier.preparation.to_numpy()):
        if entry.step != "filled":
            log.entries.append(entry)
        elif entry.series in names:  # `Panel.filled` looks these up, so they must still be there
            kept = labels.isin(earlier.labels[rows[entry.first] : rows[entry.last] + 1])
            log.enter_runs(entry.step, entry.series, panel.labels, kept, entry.detail)
    log.entries.extend(map(Entry._make, panel.preparation.to_numpy()))
    # Whether the series look like levels has been checked again, perhaps after differencing.
    notes = [note for note in earlier.warnings if as_notice(note).code != "levels"]
    return replace(
        panel,
        warnings=tuple(dict.fromkeys([*notes, *panel.warnings])),
        source=", ".join(filter(None, (earlier.source, panel.source))),
        preparation=log.table(),
    )
