"""``python -m benchmarks [plain] [peers] [scaling] [large] [reading] [diagnosis]``.

It prints the tables of docs/performance.md.
"""

import sys

from benchmarks import diagnosis, large, peers, plain, reading, scaling

TABLES = {
    "plain": plain,
    "peers": peers,
    "scaling": scaling,
    "large": large,
    "reading": reading,
    "diagnosis": diagnosis,
}


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in TABLES]:
        sys.exit(f"error: there is no benchmark {unknown[0]!r}. Choose from {', '.join(TABLES)}.")
    for name in names or TABLES:
        header = TABLES[name].HEADER
        print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
        for row in TABLES[name].rows():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
