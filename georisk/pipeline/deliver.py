"""Write everything that follows the buildings layer."""

import json
from pathlib import Path

from georisk.errors import InputError, listing
from georisk.outputs.geopackage import write_frame
from georisk.outputs.map import write_map
from georisk.outputs.report import write_report
from georisk.outputs.result import GEOPACKAGE, GEOPARQUET, SUMMARY, Result
from georisk.outputs.sheets import write_csv
from georisk.outputs.styles import finish_geopackage
from georisk.outputs.workbook import write_workbook
from georisk.pipeline import tables
from georisk.pipeline.analysis import Findings
from georisk.pipeline.plan import Plan

RUN_FILES = (
    *(GEOPACKAGE, GEOPARQUET, SUMMARY, "map.html", "report.html", "results.xlsx"),
    *("districts.csv", "survey_problems.csv", "unknown_words.csv", "retrofit.csv"),
)


def check_replaceable(out: Path) -> None:
    """A run replaces the results of an earlier run, never a user's own files of the same names."""
    taken = [name for name in RUN_FILES if (out / name).exists()]
    if taken and not (SUMMARY in taken and b'"run_id"' in (out / SUMMARY).read_bytes()):
        raise InputError(
            f"{out} holds {listing(taken)}, which a run would replace, but no summary.json of an "
            "earlier run. Choose another --out, or move those files away."
        )


def write_data(plan: Plan, findings: Findings, folder: Path) -> None:
    """The GeoPackage's other layers, the CSV files and the summary: all that a Result reads."""
    layers = {
        tables.layer_name(plan, level): tables.district_layer(plan, level, results)
        for level, results in zip(plan.districts.levels, findings.districts, strict=True)
    }
    for name, frame in (layers | findings.tables).items():
        write_frame(folder / GEOPACKAGE, name, frame)
    for name, frame in {"districts": layers["districts"], **findings.sheets}.items():
        write_csv(folder / f"{name}.csv", frame)
    summary = json.dumps(findings.summary, indent=2, allow_nan=False)
    (folder / SUMMARY).write_text(summary, encoding="utf-8")


def write_presentation(folder: Path, pages: bool) -> None:
    """What is drawn from the data: the styles and, with ``pages``, the map, report and workbook."""
    result = Result(folder)
    finish_geopackage(result)
    if pages:
        write_map(result, folder / "map.html")
        write_report(result, folder / "report.html")
        write_workbook(result, folder / "results.xlsx")
