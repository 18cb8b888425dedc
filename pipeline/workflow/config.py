"""The settings that `--config` may give."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_choice
from factorbreaks.montecarlo.design import SCALES
from pipeline.catalog import experiment_names


@dataclass(frozen=True)
class Config:
    scale: str = "quick"
    paper: str | None = None
    """One experiment, or several with commas between; all by default."""
    data: str = "data"
    supplement: bool = False
    simulate: bool = True
    """False makes only the exhibits whose outcomes are stored and whose real data is present."""

    @property
    def papers(self) -> list[str]:
        return experiment_names() if self.paper is None else self.paper.split(",")

    @property
    def data_folder(self) -> Path:
        return Path(self.data)


def settings_from(arguments: Iterable[str]) -> dict[str, str]:
    """A command's ``name=value`` arguments."""
    return dict(argument.partition("=")[::2] for argument in arguments)


def read_config(given: Mapping[str, Any]) -> Config:
    """Check the settings before any job starts."""
    for key in given:
        check_choice("A --config key", key, [known.name for known in fields(Config)])
    settings: dict[str, Any] = {key: str(value) for key, value in given.items()}
    for switch in settings.keys() & {"supplement", "simulate"}:
        check_choice(switch, settings[switch].lower(), ("true", "false"))
        settings[switch] = settings[switch].lower() == "true"
    if "data" in settings:
        settings["data"] = os.path.expanduser(settings["data"])  # noqa: PTH111
        if not Path(settings["data"]).is_dir():
            raise InputError(
                f"The data folder {settings['data']!r} does not exist. Correct the path, or leave "
                "out data= to use the packaged substitutes."
            )
    config = Config(**settings)
    check_choice("scale", config.scale, SCALES)
    for paper in config.papers:
        check_choice("paper", paper, experiment_names())
    return config
