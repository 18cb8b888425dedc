"""``python -m benchmarks [NAME ...] [--against CHECKOUT]`` prints docs/performance.md's tables."""

import argparse
from pathlib import Path

from benchmarks import (
    diagnosis,
    first_run,
    large,
    least_squares,
    long_panel,
    peers,
    plain,
    reading,
    scaling,
    simulations,
)

TABLES = {
    "diagnosis": diagnosis,  # first, since it reports the peak memory of this process
    "plain": plain,
    "peers": peers,
    "scaling": scaling,
    "large": large,
    "reading": reading,
    "least-squares": least_squares,
    "long": long_panel,
    "first-run": first_run,
    "simulations": simulations,
}
COMPARABLE = ("first-run", "simulations")
"""The tables that can also time another checkout."""


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(TABLES)}")
    parser.add_argument(
        "--against",
        type=Path,
        metavar="CHECKOUT",
        help=f"another checkout, whose code {' and '.join(COMPARABLE)} time beside this one's",
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in TABLES]:
        parser.error(f"there is no benchmark {unknown[0]!r}. Choose from {', '.join(TABLES)}.")
    if arguments.against and not (arguments.against / "src/factorbreaks").is_dir():
        parser.error(f"{arguments.against} has no src/factorbreaks. Give the root of a checkout.")
    for name in arguments.names or TABLES:
        header = TABLES[name].HEADER
        print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
        options = {"against": arguments.against} if name in COMPARABLE else {}
        for row in TABLES[name].rows(**options):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
