"""Write a comparison as a GeoPackage, CSV files, JSON and a map."""

import json
from pathlib import Path

from georisk.compare.comparison import Comparison
from georisk.compare.styles import style_comparison
from georisk.errors import InputError
from georisk.messages import say
from georisk.outputs.geopackage import write_frame
from georisk.outputs.map import write_difference_map
from georisk.outputs.publish import publishing
from georisk.outputs.sheets import write_csv

FILES = (
    *("compare.html", "compare.gpkg", "compare_districts.csv", "compare_typologies.csv"),
    "compare.json",
)


def write_comparison(comparison: Comparison, out: Path) -> None:
    for run in comparison.runs:
        if out.exists() and out.samefile(run.folder):
            raise InputError(f"{out} holds one of the runs being compared. Choose another --out.")
    inputs = [file for run in comparison.runs for file in run.folder.iterdir() if file.is_file()]
    with publishing(out, inputs=inputs, names=FILES) as folder:
        page, package, districts, typologies, data = (folder / name for name in FILES)
        *coarser, finest = comparison.levels
        layers = {f"districts_{level}": level for level in coarser} | {"districts": finest}
        for layer, level in layers.items():
            write_frame(package, layer, comparison.levels[level])
        write_frame(package, "typologies", comparison.typologies)
        style_comparison(comparison, package, layers)
        write_csv(districts, comparison.districts)
        write_csv(typologies, comparison.typologies)
        data.write_text(json.dumps(comparison.as_dict(), indent=2, allow_nan=False), "utf-8")
        _write_map(comparison, page)


def _write_map(comparison: Comparison, path: Path) -> None:
    language, names = comparison.language, comparison.names
    a, b = (
        {name: run.summary["totals"][name] for name in comparison.figures}
        for run in comparison.runs
    )
    title = say("compare.title", language, a=names[0], b=names[1])
    notes = [note.text(language) for note in comparison.warnings]
    write_difference_map(
        path, comparison.levels, (a, b), names, title, language, comparison.currency, notes
    )
