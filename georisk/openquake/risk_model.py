"""Join fragility, vulnerability and consequence files into a typology for each function id."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from georisk.errors import InputError, listing
from georisk.inputs.layer import open_layer
from georisk.inputs.source import Source
from georisk.messages import Note
from georisk.openquake.functions import Functions, read_functions
from georisk.openquake.tables import Consequence, read_consequences
from georisk.vulnerability.curve_typology import CurveTypology, Ratio
from georisk.vulnerability.curves import CurveSet

_MONEY = {"structural": "loss", "nonstructural": "nonstructural", "contents": "contents"}
_OF_CATEGORY = _MONEY | {"occupants": "death", "residents": "homeless"}
_OF_CONSEQUENCE = {"fatalities": "death", "homeless": "homeless", "collapsed": "collapse"}


@dataclass
class RiskModel:
    typologies: dict[str, CurveTypology] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def read_risk_model(paths: list[Path]) -> RiskModel:
    """XML files hold functions; any other is a table of consequences."""
    model = RiskModel(files=list(paths))
    files = [read_functions(path) for path in paths if path.suffix.lower() == ".xml"]
    fragility = _by_category([file for file in files if file.is_fragility])
    ratios: dict[str, dict[str, Ratio]] = defaultdict(dict)
    states = {state for curves in fragility.values() for state in curves.states}
    tables = [path for path in paths if path.suffix.lower() != ".xml"]
    for path in tables:
        table = open_layer(Source(path=path), role="consequences", geometry="none")
        unused = _add_consequences(ratios, read_consequences(table, states), fragility)
        model.notes += table.notes + _unused(path, unused)
    tabled = {kind for own in ratios.values() for kind in own} or {"loss"}
    loss_curves = _by_category([file for file in files if not file.is_fragility])
    for (name, category), curves in loss_curves.items():
        if ratio := _OF_CATEGORY.get(category):
            ratios[name][ratio] = Ratio(curves)
    for file in files:
        if not _is_used(file, ratios):
            model.notes += _unused(file.path, {file.category})
    for name in dict.fromkeys([*(name for name, _ in fragility), *ratios]):
        structural = fragility.get((name, "structural"))
        if structural or ratios[name].keys() & {"loss", "death", "homeless"}:
            model.typologies[name] = CurveTypology(name, structural, ratios[name])
    if tables:
        model.notes += _lacking(tables, model.typologies, tabled)
    if paths and not model.typologies:
        raise InputError(
            f"{listing(paths, 3)}: no function here is for the structure or its people. Add the "
            "model whose lossCategory is structural to [model] typologies."
        )
    return model


def _by_category(files: list[Functions]) -> dict[tuple[str, str], CurveSet]:
    found: dict[tuple[str, str], CurveSet] = {}
    for file in files:
        for name, curves in file.curves.items():
            if found.setdefault((name, file.category), curves) != curves:
                raise InputError(
                    f"{file.path}: another file also has a {file.category} function '{name}'. "
                    "Keep one of them in [model] typologies."
                )
    return found


def _add_consequences(
    ratios: dict[str, dict[str, Ratio]],
    rows: list[Consequence],
    fragility: dict[tuple[str, str], CurveSet],
) -> set[str]:
    """Returns the kinds of row that georisk has no result for."""
    unused, categories = set(), {category for _, category in fragility}
    for row in rows:
        name = _MONEY.get(row.category) if row.kind == "losses" else None
        name = name or (_OF_CONSEQUENCE.get(row.kind) if row.category == "structural" else None)
        if name is None or row.category not in categories:
            unused.add(f"{row.kind} ({row.category})")
        elif curves := fragility.get((row.function, row.category)):
            ratio = Ratio(curves, row.per_state(curves.states))
            if ratios[row.function].setdefault(name, ratio) != ratio:
                raise InputError(f"{row.where}: '{row.function}' has {row.kind} twice. Keep one.")
    return unused


def _is_used(file: Functions, ratios: dict[str, dict[str, Ratio]]) -> bool:
    if file.is_fragility and file.category == "structural":
        return True
    return any(
        ratio.curves == curves
        for name, curves in file.curves.items()
        for ratio in ratios.get(name, {}).values()
    )


def _lacking(
    tables: list[Path], typologies: dict[str, CurveTypology], tabled: set[str]
) -> list[Note]:
    """A misspelt id would otherwise change a function's losses without a word."""
    names = [n for n, t in typologies.items() if t.fragility and not tabled <= t.ratios.keys()]
    values = {"files": listing(path.name for path in tables), "names": listing(sorted(names), 5)}
    return [Note("curves.no_consequence", values, warning=True)] if names else []


def _unused(path: Path, parts: set[str]) -> list[Note]:
    values = {"file": path.name, "parts": listing(sorted(parts))}
    return [Note("curves.unused", values, warning=True)] if parts else []
