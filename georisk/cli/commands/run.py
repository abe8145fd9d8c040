from pathlib import Path

import click

from georisk.cli.terminal import json_option, print_json, progress, warn


@click.command("run")
@click.argument("study", metavar="STUDY.toml", type=click.Path(path_type=Path))
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Folder for the results. By default 'results', beside the study file.",
)
@json_option
def command(study: Path, out: Path | None, as_json: bool) -> None:
    """Compute damage and loss for a region."""
    from georisk.cli.run_summary import print_summary
    from georisk.pipeline.run import execute, plan_of

    with progress() as report:
        report("Reading the study", 0, None)
        plan = plan_of(study)
        result = execute(
            plan, out or (study if study.is_dir() else study.parent) / "results", report
        )
    for warning in result.summary["warnings"]:
        warn(warning)
    if as_json:
        print_json(result.summary)
    else:
        print_summary(result)
