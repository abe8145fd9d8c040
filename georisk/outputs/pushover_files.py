"""The files of `georisk pushover`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from georisk.errors import InputError, listing
from georisk.messages import Note
from georisk.outputs import frame_files
from georisk.outputs.pushover_page import TYPOLOGY_PAGE, pushover_page
from georisk.outputs.typology_page import typology_page
from georisk.structure.assessment import Assessment
from georisk.structure.frame.analysis import FrameAnalysis
from georisk.structure.frame.model import HINGE_STATES

DATA, PAGE, _CURVES, _HINGES = "pushover.json", "pushover.html", "curves.csv", "hinges.csv"
NAMES = (DATA, PAGE, _CURVES, _HINGES, frame_files.TYPOLOGY, TYPOLOGY_PAGE)
_CURVE_HEADER = ("direction", "step", "displacement_mm", "base_shear_kn", "largest_drift")
_HINGE_HEADER = ("direction", "member", "end", "step", "displacement_mm", "state")


def write_pushover(analysis: FrameAnalysis, folder: Path) -> dict[str, Any]:
    header = (*_CURVE_HEADER, "walls_past_peak", *HINGE_STATES)
    frame_files.write_table(folder / _CURVES, header, _curve_rows(analysis))
    frame_files.write_table(folder / _HINGES, _HINGE_HEADER, _hinge_rows(analysis))
    result = analysis.as_dict()
    notes = [Note(**note) for note in result["notes"]]
    result |= frame_files.worded(notes, analysis.file.typology.language)
    result |= frame_files.typology_or_problem(lambda: _typology(analysis, result, notes, folder))
    frame_files.write_result(folder / DATA, result)
    (folder / PAGE).write_text(pushover_page(analysis, result), encoding="utf-8")
    return result


def _curve_rows(analysis: FrameAnalysis) -> Iterator[tuple[Any, ...]]:
    for pushover in analysis.pushovers:
        push = pushover.push
        cracked = push.walls_cracked.sum(axis=1).astype(int)
        columns = (push.roof_mm, push.base_shear_kn, push.storey_drift, cracked)
        for step, row in enumerate(zip(*columns, *pushover.hinge_counts.T, strict=True)):
            yield pushover.name, step, *row


def _hinge_rows(analysis: FrameAnalysis) -> Iterator[tuple[Any, ...]]:
    """One row each time that a hinge enters a worse state."""
    members = analysis.standing.frame.members
    for pushover in analysis.pushovers:
        push = pushover.push
        for step, number, end in np.argwhere(np.diff(push.states, axis=0, prepend=0)):
            member, state = members[number], HINGE_STATES[push.states[step, number, end]]
            place = (("bottom", "top") if member.is_column else ("first", "second"))[end]
            yield pushover.name, member.name, place, step, push.roof_mm[step], state


def _typology(
    analysis: FrameAnalysis, result: dict[str, Any], notes: list[Note], folder: Path
) -> Assessment:
    if analysis.cut_short:
        raise InputError(
            f"the analysis did not converge as far as the ultimate point in direction "
            f"{listing(analysis.cut_short)}. Look at the hinges where it stops, or try the other "
            "kind of members under [analysis]."
        )
    start = analysis.file.typology
    factors = ("participation_factor", "modal_mass_ratio")
    capacity = [
        {"direction": entry["direction"], "path": _CURVES, "case": entry["direction"]}
        | {key: entry[key] for key in factors}
        for entry in result["directions"]
    ]
    keys = {"thresholds": start.thresholds, "beta": start.beta, "weight_kn": result["weight_kn"]}
    assessment = frame_files.write_typology(folder, start, keys | {"capacity": capacity}, notes)
    page = typology_page(assessment, assessment.as_dict())
    (folder / TYPOLOGY_PAGE).write_text(page, encoding="utf-8")
    return assessment
