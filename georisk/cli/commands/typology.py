import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from georisk.cli.file_kinds import refuse_other_kinds
from georisk.cli.terminal import json_option, print_json, print_table, warn

if TYPE_CHECKING:
    from georisk.structure.assessment import Assessment

_PAGE, _DATA = "typology.html", "typology.json"


@click.command("typology")
@click.argument("path", metavar="FILE.toml", type=click.Path(path_type=Path))
@click.option(
    "--out", metavar="DIR", type=click.Path(path_type=Path), help=f"Write {_PAGE} and {_DATA} here."
)
@json_option
def command(path: Path, out: Path | None, as_json: bool) -> None:
    """Capacity, fragility and performance point of a local building type."""
    from georisk.structure.assessment import assess
    from georisk.structure.curve_file import is_curve_file
    from georisk.structure.typology_file import load_typology

    path = path / "typology.toml" if path.is_dir() else path
    refuse_other_kinds(path, "typology")
    if is_curve_file(path):
        from georisk.cli.curves import show_curves

        show_curves(path, out, as_json)
        return
    assessment = assess(load_typology(path))
    result = assessment.as_dict()
    if out:
        _write(assessment, result, out)
    for warning in result["warnings"]:
        warn(warning)
    if as_json:
        print_json(result)
    else:
        _print(result, assessment.loaded.settings.language, out)


def _write(assessment: "Assessment", result: dict[str, Any], out: Path) -> None:
    from georisk.outputs.publish import publishing
    from georisk.outputs.typology_page import typology_page

    hazard = assessment.loaded.settings.hazard
    inputs = assessment.loaded.files + (hazard.files if hazard else [])
    with publishing(out, inputs=inputs, names=(_PAGE, _DATA)) as folder:
        (folder / _PAGE).write_text(typology_page(assessment, result), encoding="utf-8")
        (folder / _DATA).write_text(json.dumps(result, indent=2, allow_nan=False), encoding="utf-8")


def _print(result: dict[str, Any], language: str, out: Path | None) -> None:
    from georisk.outputs.typology_tables import TypologyTables

    text = TypologyTables(result, language)
    heading, *verdict = text.summary()
    click.echo(heading)
    for table in text.tables():
        print_table(table.title, table.header, table.rows, table.text_columns)
    if result["assumptions"]:
        click.echo("\n- ".join([f"\n{text.word('title_assumptions')}", *result["assumptions"]]))
    click.echo("\n" + " ".join(verdict))
    click.echo(text.word("written", path=str(out / _PAGE)) if out else text.word("not_written"))
