"""What `georisk pushover` and `georisk ida` share: options, and how a result is told."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from georisk.cli.terminal import print_json, print_table, warn
from georisk.errors import InputError

if TYPE_CHECKING:
    from georisk.outputs.frame_tables import IdaTables, PushoverTables

frame_argument = click.argument("path", metavar="FRAME.toml", type=click.Path(path_type=Path))
workers_option = click.option(
    "--workers",
    metavar="N",
    type=click.IntRange(min=1),
    help="OpenSees processes to run at once. Default: one for each core.",
)


def out_option(command: str) -> Callable[[Any], Any]:
    where = f"Where to write. Default: FRAME-{command}, beside the file."
    return click.option("--out", metavar="DIR", type=click.Path(path_type=Path), help=where)


def tell(text: "PushoverTables | IdaTables", page: Path, as_json: bool) -> None:
    """Print a result. One that gave no typology is printed too, and then ends as bad input."""
    result = text.result
    for warning in text.warnings():
        warn(warning)
    if as_json:
        print_json(result)
    else:
        click.echo(text.heading())
        for table in text.tables():
            print_table(table.title, table.header, table.rows, table.text_columns)
        click.echo("\n- ".join([f"\n{text.word('title_assumptions')}", *result["assumptions"]]))
    if result["problem"]:
        raise InputError(f"no typology was written: {result['problem']} The curves are in {page}.")
    if not as_json:
        written = text.word("written", page=str(page), typology=str(page.parent / "typology.toml"))
        click.echo(f"\n{text.verdict()}\n{written}")
