"""``georisk typology`` for a file that gives curves over shaking."""

import json
from pathlib import Path

import click

from georisk.cli.terminal import print_json, print_table, warn
from georisk.outputs.curve_page import CurvePage
from georisk.outputs.publish import publishing
from georisk.structure.curve_file import load_curves
from georisk.structure.curve_summary import summarise

_PAGE, _DATA = "typology.html", "typology.json"


def show_curves(path: Path, out: Path | None, as_json: bool) -> None:
    loaded = load_curves(path)
    page = CurvePage(loaded, summarise(loaded))
    if out:
        with publishing(out, inputs=loaded.files, names=(_PAGE, _DATA)) as folder:
            (folder / _PAGE).write_text(page.html(), encoding="utf-8")
            (folder / _DATA).write_text(json.dumps(page.result, indent=2), encoding="utf-8")
    for warning in page.result["warnings"]:
        warn(warning)
    if as_json:
        print_json(page.result)
    else:
        _print(page, out)


def _print(page: CurvePage, out: Path | None) -> None:
    click.echo(" ".join(page.summary()))
    for table in page.tables():
        print_table(table.title, table.header, table.rows)
    if assumptions := page.result["assumptions"]:
        click.echo("\n- ".join([f"\n{page.word('title_assumptions')}", *assumptions]))
    click.echo()
    click.echo(page.word("written", path=str(out / _PAGE)) if out else page.word("not_written"))
