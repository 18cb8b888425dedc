"""``python -m pipeline.exhibit_list`` rewrites the README's table of exhibits."""

import re
from pathlib import Path

from pipeline.catalog import ROOT, experiment_names, is_one_file
from pipeline.files import write_text
from pipeline.plan import Plan
from pipeline.tables import markdown_text

_BLOCK = re.compile(r"(?<=<!-- exhibits -->\n).*(?=<!-- end of exhibits -->)", re.S)


def with_exhibit_list(readme: str) -> str:
    lines = ["| paper | exhibit | command, which names the file |", "|---|---|---|"]
    for plan in (Plan(paper, "full", Path("data")) for paper in experiment_names()):
        if is_one_file(plan.paper):  # a user's own design is no part of the README
            continue
        for exhibit in (each for each in plan.exhibits.values() if not each.supplement):
            label = markdown_text(re.split(r"\.\s", exhibit.caption)[0].rstrip("."))
            command = f"snakemake -c all {plan.outputs(exhibit)[0].as_posix()}"
            lines.append(f"| {plan.paper} | {label} | `{command}` |")
    return _BLOCK.sub(lambda _: "\n".join([*lines, ""]), readme)


if __name__ == "__main__":
    path = ROOT / "README.md"
    write_text(path, with_exhibit_list(path.read_text(encoding="utf-8")))
