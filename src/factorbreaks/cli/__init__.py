"""The ``factorbreaks`` command."""

from factorbreaks.cli.command import main

__all__ = ["main"]
