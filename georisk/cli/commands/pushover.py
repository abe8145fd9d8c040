import math
from pathlib import Path

import click

from georisk.cli.file_kinds import refuse_other_kinds
from georisk.cli.frames import frame_argument, out_option, tell, workers_option
from georisk.cli.terminal import json_option, progress
from georisk.errors import InputError


@click.command("pushover")
@frame_argument
@out_option("pushover")
@click.option(
    "--angle",
    "angles_deg",
    metavar="DEGREES",
    type=click.FloatRange(-360, 360),
    multiple=True,
    help="Also push at this angle, anticlockwise from X. May be repeated.",
)
@workers_option
@json_option
def command(
    path: Path, out: Path | None, angles_deg: tuple[float, ...], workers: int | None, as_json: bool
) -> None:
    """Push a concrete frame both ways along X and Y, and write its typology."""
    from georisk.outputs.frame_tables import PushoverTables
    from georisk.outputs.pushover_files import PAGE
    from georisk.pipeline.frames import run_pushover

    refuse_other_kinds(path, "pushover")
    if any(map(math.isnan, angles_deg)):
        raise InputError("--angle is not a number. Give degrees, like 45.")
    with progress() as report:
        done = run_pushover(path, out, angles_deg, workers, report)
    tell(PushoverTables(done.result, done.language), done.out / PAGE, as_json)
