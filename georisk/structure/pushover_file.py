"""Pushover curves from SAP2000, ETABS and SeismoStruct exports, and from plain tables."""

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PositiveInt, ValidationInfo, field_validator

from georisk.arrays import Bools, Floats, Ints
from georisk.errors import InputError, did_you_mean, listing
from georisk.inputs.export_tables import Table, export_tables, split_header, unit_sizes
from georisk.settings import AnyCase, FilePath, Section
from georisk.structure.levels import hinge_range
from georisk.structure.pushover_curve import SEVERAL_CURVES, PushoverCurve, tidy_curve

_NAMES = {
    "displacement": r"(monitored|roof|top|control|max|peak)*(displ?|displacement)"
    r"|(perpindahan|simpangan)(atap|puncak)?|d",
    "base_shear": r"(max|peak|total)?base(shear|force|reaction)(force)?|shear|force"
    r"|(gaya)?geser(dasar)?|gaya|vb?",
    "case": r"(load|output)?case(name|combo)?|loadcasecombo|record|direction|arah|kasus|gempa",
    "step": r"step(num|number|no)?|langkah",
}
_SD, _SA = "sd(capacity)?|spectraldisplacement", "sa(capacity)?|spectralacceleration"
_STOREY = "story|storey"


class CurveColumns(Section):
    """Their header for each of ours, or the column's position, counted from 1."""

    displacement: str | PositiveInt | None = None
    base_shear: str | PositiveInt | None = None
    case: str | PositiveInt | None = None
    step: str | PositiveInt | None = None


class CurveSource(Section):
    """A file of curves, and what the file itself does not say."""

    path: FilePath | None = None
    sheet: str | None = None
    case: str | None = None
    columns: CurveColumns = Field(default_factory=CurveColumns)
    length_unit: Annotated[str | None, AnyCase] = None
    force_unit: Annotated[str | None, AnyCase] = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    @field_validator("length_unit", "force_unit")
    @classmethod
    def _known_unit(cls, unit: Any, info: ValidationInfo) -> Any:
        known = unit_sizes("length" if info.field_name == "length_unit" else "force")
        if unit is not None and unit not in known:
            raise ValueError(f"'{unit}' is not such a unit. {did_you_mean(unit, list(known))}")
        return unit


def read_pushover(path: Path, source: CurveSource | None = None) -> list[PushoverCurve]:
    """The curve of every case in a file, or of ``source.case`` alone."""
    source = source or CurveSource()
    tables = export_tables(path, source.sheet, source.encoding, source.decimal)
    usable = [table for table in tables if _curve_columns(table, source)]
    # SAP2000's spectrum tables repeat its curve tables, without the hinges.
    usable = [table for table in usable if table.find(_SD) is None] or usable
    joints = next((table for table in tables if table.find("ux|uy") is not None), None)
    forces = next((table for table in tables if table.find("v[xy]|f[xy]") is not None), None)
    if usable:
        cases = [(table, case) for table in usable for case in _cases(table, source)]
    elif joints and forces:
        cases = [(joints, case) for case in _cases(joints, source)]
    else:
        found = listing(dict.fromkeys(name for table in tables for name in table.headers), 15)
        raise InputError(
            f"{path}: no displacement and base shear columns were found (columns: "
            f"{found or 'none with figures'}). Name them, by header or position: "
            "columns = { displacement = 2, base_shear = 3 }."
        )
    names = [case for _, case in cases]
    if source.case is not None:
        cases = [pair for pair in cases if pair[1].casefold() == source.case.strip().casefold()]
        if not cases:
            raise InputError(
                f"{path} has no case '{source.case}'. {did_you_mean(source.case, names)}"
            )
    if len({case for _, case in cases}) < len(cases):
        raise InputError(f'{path}: several tables hold the same case. Choose one: sheet = "...".')
    if usable or not forces:
        return [_curve(table, case, source) for table, case in cases]
    return [_curve_from_storeys(table, forces, case, source) for table, case in cases]


def _column(table: Table, source: CurveSource, ours: str) -> int | None:
    theirs = getattr(source.columns, ours)
    if theirs is None:
        return table.find(_NAMES[ours])
    if isinstance(theirs, int):
        return theirs - 1 if theirs <= len(table.names) else None
    wanted = split_header(theirs)[0]
    return table.names.index(wanted) if wanted in table.names else None


def _curve_columns(table: Table, source: CurveSource) -> tuple[int, int, bool] | None:
    """The columns of displacement and force, and whether they are a spectrum already."""
    x, y = (_column(table, source, ours) for ours in ("displacement", "base_shear"))
    if x is not None and y is not None:
        return x, y, False
    x, y = table.find(_SD), table.find(_SA)
    return None if x is None or y is None else (x, y, True)


def _case_of_rows(table: Table, source: CurveSource) -> list[str]:
    """From the case column, where a blank repeats the cell above; else from the title or sheet."""
    named = table.title.rpartition(" - ")[2] if " - " in table.title else table.sheet
    column = _column(table, source, "case")
    if column is None and source.columns.case is not None:
        hint = did_you_mean(str(source.columns.case), table.headers)
        raise InputError(f"{table.where} has no column '{source.columns.case}'. {hint}")
    cases: list[str] = []
    for text in table.texts(column):
        cases.append(text or (cases[-1] if cases else named))
    return cases


def _cases(table: Table, source: CurveSource) -> list[str]:
    return list(dict.fromkeys(_case_of_rows(table, source)))


def _only(table: Table, case: str, source: CurveSource) -> Table:
    return table.keeping([name == case for name in _case_of_rows(table, source)])


def _curve(table: Table, case: str, source: CurveSource) -> PushoverCurve:
    table = _only(table, case, source)
    if len(table.rows) == 1:
        row = table.rows[0][0]
        raise InputError(f"{table.where}: row {row} alone is not a curve. Check its case name.")
    columns = _curve_columns(table, source)
    assert columns
    x, y, spectral = columns
    steps = None
    if (step := _column(table, source, "step")) is not None:
        steps = table.numbers(step).astype(int)
        if len(set(steps)) < len(steps):
            raise InputError(f"{table.where}: step numbers repeat, so {SEVERAL_CURVES}")
        table, steps = table.ordered(np.argsort(steps)), np.sort(steps)
    if spectral and table.units[y] not in ("", "g", "unitless"):
        raise InputError(
            f"{table.where}: '{table.headers[y]}' is in {table.units[y]}. Give it in g."
        )
    ranges = {hinge_range(header): i for i, header in enumerate(table.headers)}
    return _tidied(
        table,
        table.measured(x, "length", source.length_unit),
        table.numbers(y) if spectral else table.measured(y, "force", source.force_unit),
        case=case,
        steps=steps,
        hinges={name: table.numbers(i).astype(int) for name, i in ranges.items() if name},
        spectral=spectral,
    )


def _curve_from_storeys(
    joints: Table, forces: Table, case: str, source: CurveSource
) -> PushoverCurve:
    """ETABS's joint displacements with its storey forces or base reactions.

    The roof is the storey that moves most, along the axis on which it does. The base is the
    storey section with the largest shear.
    """
    joints, forces = _only(joints, case, source), _only(forces, case, source)
    if not forces.rows:
        raise InputError(f"{forces.where} has no case '{case}'. Export it for the same cases.")
    moves = {
        axis: _largest(joints, joints.measured(column, "length", source.length_unit), _STOREY)
        for axis in "xy"
        if (column := joints.find(f"u{axis}")) is not None
    }
    axis = max(moves, key=lambda name: np.ptp(moves[name][1]))
    column = forces.find(f"[vf]{axis}")
    if column is None:
        raise InputError(f"{forces.where} has no column V{axis.upper()}. Export it too.")
    shears = forces.measured(column, "force", source.force_unit)
    force_steps, base_kn = _largest(forces, shears, _STOREY, "location")
    steps, roof_mm = moves[axis]
    if not np.array_equal(steps, force_steps):
        raise InputError(f"{forces.where}: its steps differ from the joints'. Export both again.")
    return _tidied(joints, roof_mm, base_kn, case=case, steps=steps)


def _largest(table: Table, values: Floats, *grouping: str) -> tuple[Ints, Floats]:
    """The steps and the mean value at each, for the group of rows whose values range most."""
    step = table.find(_NAMES["step"])
    if step is None:
        raise InputError(f"{table.where} has no step numbers. Export it step by step.")
    steps = table.numbers(step).astype(int)
    texts = [table.texts(table.find(name)) for name in grouping]
    groups = np.array(["|".join(parts) for parts in zip(*texts, strict=True)])

    def history(rows: Bools) -> tuple[Ints, Floats]:
        numbers, position = np.unique(steps[rows], return_inverse=True)
        return numbers, np.bincount(position, values[rows]) / np.bincount(position)

    return max((history(groups == name) for name in np.unique(groups)), key=lambda h: np.ptp(h[1]))


def _tidied(table: Table, x: Floats, y: Floats, *, case: str, **more: Any) -> PushoverCurve:
    try:
        return tidy_curve(x, y, case=case, **more)
    except InputError as error:
        raise InputError(f"{table.where}{f', case {case}' if case else ''}: {error}") from None
