"""Read a typology file that gives curves over shaking in place of a capacity curve."""

from dataclasses import dataclass
from pathlib import Path

from georisk.messages import Note
from georisk.settings import load_settings, read_toml
from georisk.structure.curve_schema import CurveFile, is_curve_settings
from georisk.vulnerability.curve_typology import CurveTypology


@dataclass(frozen=True)
class LoadedCurves:
    typology: CurveTypology
    files: list[Path]
    notes: list[Note]
    settings: CurveFile


def is_curve_file(path: Path) -> bool:
    return is_curve_settings(read_toml(path))


def load_curves(path: Path) -> LoadedCurves:
    file = load_settings(path, CurveFile)
    notes = [Note("typology.assumed", {"name": file.name, "text": text}) for text in file.assumed]
    return LoadedCurves(file.typology(), [path.absolute()], notes, file)
