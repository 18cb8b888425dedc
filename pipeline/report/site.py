"""The static report. It shows whatever exhibits of one scale are on disk, and names the others."""

import inspect
import re
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markdown_it import MarkdownIt

from factorbreaks.montecarlo.outcomes import read_about
from pipeline.applications import read_run
from pipeline.catalog import ROOT, description, experiment_names, title
from pipeline.exhibits import Exhibit
from pipeline.files import write_text
from pipeline.plan import Plan
from pipeline.render.tables import HTML_CHARSET
from pipeline.report.ledger import (
    READING,
    VERDICTS,
    not_judged,
    read_ledger,
    scorecard,
    scorecard_markdown,
    table_label,
)
from pipeline.report.scatter import draw_agreement, draw_overview
from pipeline.store.environment import commit, merged

_TEMPLATES = ("base.html", "index.html", "paper.html", "ledger.html", "provenance.html")
_ASSETS = ("style.css", "ledger.js")


def build_report(scale: str, data: Path) -> None:
    """Write the ledger and scorecard under tables/, their picture, and the site under report/."""
    plans = [Plan(paper, scale, data) for paper in experiment_names()]
    notes = {plan.paper: _notes(plan.paper) for plan in plans}
    titles = {plan.paper: title(plan.paper) for plan in plans}
    ledger = read_ledger(plans)
    card = scorecard(ledger)
    write_text(Path(f"tables/{scale}/claims.csv"), ledger.to_csv(index=False, lineterminator="\n"))
    waiting = not_judged(plans)
    markdown = scorecard_markdown(card, titles, scale, waiting)
    write_text(Path(f"tables/{scale}/scorecard.md"), markdown)

    site, templates = Path("report", scale), Path(__file__).parent / "templates"
    shutil.rmtree(site, ignore_errors=True)
    site.mkdir(parents=True)
    for asset in (*(templates / name for name in _ASSETS), Path(f"tables/{scale}/claims.csv")):
        shutil.copyfile(asset, site / asset.name)
    overview = Path(f"figures/{scale}/agreement.png")
    if drawn := draw_overview(ledger, titles, scale, overview):
        shutil.copyfile(overview, site / overview.name)
    environment = Environment(
        loader=FileSystemLoader(templates), autoescape=True, undefined=StrictUndefined
    )
    environment.globals.update(scale=scale, titles=titles, verdicts=VERDICTS)
    _, index, paper_page, ledger_page, provenance = map(environment.get_template, _TEMPLATES)

    anchors = {}
    for plan in plans:
        claims = ledger[ledger["paper"] == plan.paper]
        sections = _sections(plan, claims, site)
        anchors[plan.paper] = {label: s["name"] for s in sections for label in s["labels"]}
        page = paper_page.render(paper=plan.paper, notes=notes[plan.paper], sections=sections)
        write_text(site / f"paper-{plan.paper}.html", page)
    rows = {"columns": list(ledger.columns), "rows": ledger.to_numpy().tolist()}
    write_text(site / "ledger.html", ledger_page.render(ledger=rows))
    runs = {plan.paper: _runs(plan) for plan in plans}
    everything = merged([run for each in runs.values() for run in each.values()])
    page = provenance.render(runs=runs, everything=everything, commit=commit())
    write_text(site / "provenance.html", page)
    cards = {paper: rows.to_dict("records") for paper, rows in card.groupby("paper", sort=False)}
    page = index.render(
        cards=cards, notes=notes, anchors=anchors, reading=READING, waiting=waiting, overview=drawn
    )
    write_text(site / "index.html", page)


def _notes(paper: str) -> dict[str, str]:
    """An experiment's README as HTML, by heading."""
    if not (readme := description(paper)):
        return {}
    opening, *parts = re.split(r"^## +(.+)\n", readme, flags=re.M)
    introduction = opening.partition("\n")[2]
    markdown = MarkdownIt("js-default")  # tables on, raw HTML off
    # Links to other files of the repository lead nowhere from the site.
    texts = [
        re.sub(r"\[([^\]]+)\]\((?!http)[^)]+\)", r"\1", t) for t in [introduction, *parts[1::2]]
    ]
    return dict(zip(["", *parts[::2]], map(markdown.render, texts), strict=True))


def _sections(plan: Plan, claims: pd.DataFrame, site: Path) -> list[dict[str, Any]]:
    """One for each exhibit, with the claims that its caption names; then the other claims."""
    (site / plan.paper).mkdir()
    labels = claims["table"].map(table_label)
    unplaced = list(labels.unique())
    sections = []
    for exhibit in sorted(plan.exhibits.values(), key=lambda exhibit: exhibit.supplement):
        named = [
            text for text in unplaced if re.match(rf"{re.escape(text)}\b(?!\.\d)", exhibit.caption)
        ]
        unplaced = [label for label in unplaced if label not in named]
        sections.append(_exhibit_section(plan, exhibit, site) | {"labels": named})
    for number, label in enumerate(unplaced):
        sections.append({"name": f"claims-{number}", "caption": label, "labels": [label]})
    for section in sections:
        own = claims[labels.isin(section["labels"])]
        plot = f"{plan.paper}/{section['name']}-against-published.png"
        section["plot"] = plot if draw_agreement(own, site / plot) else None
        section["claims"] = own.to_dict("records")
    return sections


def _exhibit_section(plan: Plan, exhibit: Exhibit, site: Path) -> dict[str, Any]:
    outputs = plan.outputs(exhibit)
    made = {path.suffix: path for path in outputs if path.exists()}
    fragment = made.pop(".html", None)
    for path in made.values():
        shutil.copyfile(path, site / plan.paper / path.name)
    build: Any = inspect.unwrap(getattr(exhibit.build, "func", exhibit.build))
    source = Path(build.__code__.co_filename).resolve().relative_to(ROOT)
    return {
        "name": exhibit.name,
        "caption": exhibit.caption,
        "files": {suffix[1:]: f"{plan.paper}/{path.name}" for suffix, path in made.items()},
        "table": fragment and fragment.read_text(encoding="utf-8").removeprefix(HTML_CHARSET),
        "command": f"snakemake --cores all {outputs[0].as_posix()}",
        "source": f"{source.as_posix()}, line {build.__code__.co_firstlineno}",
    }


def _runs(plan: Plan) -> dict[str, dict[str, Any]]:
    """What each stored study and application of a paper ran on."""
    runs = {}
    for study in (study for design in plan.designs.values() for study in plan.studies(design)):
        if study.paper == plan.paper and (path := study.stored()):
            about = read_about(path)
            runs[f"{study.estimator.name} on {study.design.name}"] = about | {
                "cells": len(study.cells)
            }
    for app in plan.applications.values():
        if (path := plan.analysis_path(app)).exists():
            runs[f"application {app.name}"] = read_run(path)
    return runs
