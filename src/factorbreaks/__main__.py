"""``python -m factorbreaks`` is the same as the command."""

from factorbreaks.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
