"""Write screenings as JSON and printable pages."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any

from georisk.outputs import screening_tables as tables
from georisk.outputs.html import render
from georisk.outputs.publish import publishing
from georisk.outputs.screening_json import screenings_json
from georisk.outputs.screening_plots import check_plot, forces_plot
from georisk.screening.findings import Finding
from georisk.screening.screen import Screening

PAGE, DATA, FOLDER = "screening.html", "screening.json", "screening-reports"
_LONGEST_NAME = 60


def write_screenings(screenings: list[Screening], out: Path, language: str | None) -> Path:
    """One building's report, or a list that links to a report for each. Returns the page."""
    files = {DATA: json.dumps(screenings_json(screenings, language), indent=2, allow_nan=False)}
    inputs = [file for screening in screenings for file in screening.files]
    with publishing(out, inputs=inputs, names=(PAGE, DATA, FOLDER)) as folder:
        pages = [PAGE]
        if len(screenings) > 1:
            (folder / FOLDER).mkdir()
            pages = [_page_name(number, s.name) for number, s in enumerate(screenings, 1)]
            files[PAGE] = _list_page(screenings, pages, language or screenings[0].building.language)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        for name, screening in zip(pages, screenings, strict=True):
            page = report_page(screening, language or screening.building.language)
            (folder / name).write_text(page, encoding="utf-8")
    return out / PAGE


def _page_name(number: int, name: str) -> str:
    plain = re.sub(r"[^a-z0-9]+", "-", f"{number} {name.lower()}")[:_LONGEST_NAME].strip("-")
    return f"{FOLDER}/{plain}.html"


def _list_page(screenings: list[Screening], pages: list[str], language: str) -> str:
    t = partial(tables.words, language=language)
    return render(
        "screening_list.html",
        title=t("title_all", count=len(screenings)),
        language=language,
        t=t,
        table=tables.summary_table(screenings, language),
        pages=pages,
    )


def report_page(screening: Screening, language: str) -> str:
    t = partial(tables.words, language=language)
    return render(
        "screening.html",
        title=t("title", name=screening.name),
        language=language,
        t=t,
        screening=screening,
        verdict=tables.verdict_line(screening, language),
        tally=tables.tally(screening, language),
        facts=tables.facts_table(screening, language),
        results=tables.results_table(screening, language),
        parameters=tables.parameters_table(screening, language),
        forces=tables.forces_table(screening, language),
        forces_plot=forces_plot(screening, language),
        item_name=partial(tables.item_name, language=language),
        workings=[
            (finding, _workings(screening, finding, language))
            for finding in screening.findings
            if finding.checks
        ],
    )


def _workings(screening: Screening, finding: Finding, language: str) -> list[dict[str, Any]]:
    workings = []
    for formula in dict.fromkeys(check.formula for check in finding.checks):
        checks = [check for check in finding.checks if check.formula == formula]
        plotted = checks[0].earthquake and len(checks[0].places) > 1
        name = finding.item.name(language)
        workings.append(
            {
                "formula": tables.words(f"formula_{formula}", language),
                "table": tables.check_table(checks, language),
                "plot": check_plot(screening, checks, name, language) if plotted else None,
            }
        )
    return workings
