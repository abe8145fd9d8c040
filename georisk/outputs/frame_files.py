"""What `georisk pushover` and `georisk ida` both write: tables, the result and a typology."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from georisk.errors import InputError
from georisk.messages import Note, say
from georisk.outputs.sheets import write_csv
from georisk.outputs.typology_page import typology_page
from georisk.structure.assessment import assess
from georisk.structure.typology_file import load_typology, typology_toml
from georisk.structure.typology_schema import TypologyFile

TYPOLOGY, TYPOLOGY_PAGE = "typology.toml", "typology.html"
_KEPT_KEYS = (
    *("name", "base", "design_level", "edition", "language", "height_m", "method", "behaviour"),
    *("median_factor", "beta_factor", "allow_implausible"),
)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    rounded = [[float(f"{v:.7g}") if isinstance(v, float) else v for v in row] for row in rows]
    write_csv(path, pd.DataFrame(rounded, columns=list(header)))


def write_result(path: Path, result: dict[str, Any]) -> None:
    path.write_text(json.dumps(result, indent=2, allow_nan=False), encoding="utf-8")


def worded(notes: Sequence[Note], language: str) -> dict[str, list[str]]:
    return {
        "assumptions": [note.text(language) for note in notes if not note.warning],
        "warnings": [note.text(language) for note in notes if note.warning],
    }


def write_typology(
    folder: Path, start: TypologyFile, keys: Mapping[str, Any], notes: Sequence[Note]
) -> dict[str, Any]:
    """Write the typology and its page, and read it back as a regional run would.

    Returns the result's ``typology`` and ``problem``. A typology that does not load is not left.
    """
    settings = {key: value for key in _KEPT_KEYS if (value := getattr(start, key)) != _default(key)}
    settings |= {
        "checked": say("frame.checked", start.language),
        "assumed": [note.text(start.language) for note in notes],
        "hazard": start.hazard and start.hazard.model_dump(exclude_unset=True),
    }
    path = folder / TYPOLOGY
    comment = "Written by georisk. Another analysis replaces this file: edit a copy."
    try:
        path.write_text(typology_toml(settings | dict(keys), comment), encoding="utf-8")
        assessment = assess(load_typology(path))
    except InputError as error:
        path.unlink(missing_ok=True)
        return {"typology": None, "problem": str(error).removeprefix(f"{path}: ")}
    result = assessment.as_dict()
    (folder / TYPOLOGY_PAGE).write_text(typology_page(assessment, result), encoding="utf-8")
    return {"typology": result, "problem": None}


def _default(key: str) -> Any:
    return TypologyFile.model_fields[key].default
