"""The files of `georisk ida`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from georisk.errors import InputError
from georisk.messages import Note
from georisk.outputs import frame_files
from georisk.outputs.ida_page import ida_page
from georisk.outputs.pushover_page import TYPOLOGY_PAGE
from georisk.structure.assessment import Assessment
from georisk.structure.dynamic.analysis import AxisResult, Ida
from georisk.structure.dynamic.spectra import response_spectrum_g

DATA, PAGE, _RUNS, _SPECTRA = "ida.json", "ida.html", "runs.csv", "spectra.csv"
_CURVES = "dynamic_curves_{}.csv"
_PERIODS_S = np.unique(np.r_[np.geomspace(0.05, 4, 40).round(3), 0.2, 0.3, 0.5, 1, 2])
_RUN_HEADER = (
    *("direction", "record", "intensity_g", "scale_factor", "outcome"),
    *("sd_mm", "sa_g", "displacement_mm", "base_shear_kn"),
)


def names(out: Path) -> list[str]:
    """Every file that may be written, and those that would outlive their typology."""
    earlier = (path.name for path in out.glob(_CURVES.format("*")))
    return [DATA, PAGE, _RUNS, _SPECTRA, frame_files.TYPOLOGY, TYPOLOGY_PAGE, *earlier]


def write_ida(ida: Ida, folder: Path) -> dict[str, Any]:
    spectra_g = np.array([response_spectrum_g(record, _PERIODS_S) for record in ida.records])
    rows = (
        (record.name, *point)
        for record, spectrum_g in zip(ida.records, spectra_g, strict=True)
        for point in zip(_PERIODS_S, spectrum_g, strict=True)
    )
    frame_files.write_table(folder / _SPECTRA, ("record", "period_s", "sa_g"), rows)
    frame_files.write_table(folder / _RUNS, _RUN_HEADER, _run_rows(ida))
    result, notes = ida.as_dict(), ida.notes()
    result |= frame_files.worded(notes, ida.subject.typology.language)
    result |= frame_files.typology_or_problem(lambda: _typology(ida, result, notes, folder))
    frame_files.write_result(folder / DATA, result)
    (folder / PAGE).write_text(ida_page(ida, result, _PERIODS_S, spectra_g), encoding="utf-8")
    return result


def _run_rows(ida: Ida) -> Iterator[tuple[Any, ...]]:
    for result in ida.results:
        axis, factors = result.axis, result.axis.building.factors
        modal_weight_kn = (axis.building.weight_kn or np.nan) * factors.modal_mass_ratio
        traced = zip(ida.records, axis.intensities_g(ida.records), result.traces, strict=True)
        for record, unscaled_g, trace in traced:
            for run in trace.runs:
                yield (
                    *(axis.name, record.name, run.intensity_g, run.intensity_g / unscaled_g),
                    *(run.outcome, run.sd_mm, run.sa_g),
                    *(run.sd_mm * factors.participation_factor, run.sa_g * modal_weight_kn),
                )


def _typology(ida: Ida, result: dict[str, Any], notes: list[Note], folder: Path) -> Assessment:
    if problem := next((each.problem for each in ida.results if each.problem), None):
        raise InputError(problem)
    start = ida.subject.typology
    capacity = [
        {
            "direction": each.axis.name,
            "ida": _write_curves(ida, each, folder),
            "weight_kn": each.axis.building.weight_kn,
            **vars(each.axis.building.factors),
            "beta": start.beta or entry["damage_states"]["beta"],
        }
        for each, entry in zip(ida.results, result["directions"], strict=True)
    ]
    keys = {"thresholds": ida.settings.thresholds, "collapse_rule": ida.settings.rule}
    return frame_files.write_typology(folder, start, keys | {"capacity": capacity}, notes)


def _write_curves(ida: Ida, result: AxisResult, folder: Path) -> str:
    name = _CURVES.format(re.sub(r"[^a-z0-9.]+", "_", result.axis.name))
    while (folder / name).exists():  # two directions that differ only in their marks
        name = name.replace(".csv", "_.csv")
    rows = (
        (record.name, *point)
        for record, trace in zip(ida.records, result.traces, strict=True)
        if trace.status == "bracketed"
        for point in zip(*trace.curve()[1:], strict=True)
    )
    frame_files.write_table(folder / name, ("record", "sd_mm", "sa_g"), rows)
    return name
