"""Write a study in which every building has the calibrated form of the typologies it had.

A mapping table does that where the type word alone decides. A design level that comes from a
row's year or column is beyond a mapping table; the buildings are then copied with their types.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from georisk.exposure.classify import EMPTY_LEVEL, Claims, Word
from georisk.exposure.vocabulary import COLUMNS
from georisk.inputs.words import normal_word
from georisk.loss.occupancy import occupancies
from georisk.messages import Note
from georisk.outputs.geometry_types import layer_type, promoted
from georisk.outputs.geopackage import GEOMETRY, with_own_columns, write_batches
from georisk.outputs.toml_text import toml_text
from georisk.pipeline.analysis import Assessed
from georisk.pipeline.calibration_stock import (
    Expected,
    Key,
    assessed_batches,
    joined_plan,
    keys_of,
    sign,
)
from georisk.pipeline.executor import silent
from georisk.pipeline.plan import Plan, prepare
from georisk.pipeline.rows import labels
from georisk.study import Study

STUDY, MAPPING, BUILDINGS = (
    "calibrated_study.toml",
    "calibrated_mapping.csv",
    "calibrated_buildings.gpkg",
)
_TALLEST = 200
_Row: TypeAlias = dict[str, Any]


def write_study(
    plan: Plan,
    expected: Expected,
    names: dict[Key, str],
    typologies: list[Path],
    folder: Path,
    out: Path,
) -> list[Note]:
    """``names`` are of the calibrated typologies; ``typologies`` are all the study's files."""
    sections = plan.settings.model_dump(exclude_unset=True, by_alias=True)
    notes = [Note("calibration.no_retrofit", warning=True)] if sections.pop("retrofit", 0) else []
    model = sections.setdefault("model", {})
    model["typologies"] = typologies
    renamed = {key: name for key, name in names.items() if key[1]}
    wanted = {(names[k], "") if k in names else k: v for k, v in expected.signature.items()}
    if renamed:
        model["mapping"] = [*model.get("mapping", []), folder / MAPPING]
        words = expected.words | {
            word.text
            for shares in (plan.default_shares, *plan.listed_shares.values())
            for word in shares
        }
        spelled = {normal_word(word): word for word in sorted(words)}
        _write_mapping(folder, [r for w in spelled for r in _word_rows(plan, spelled[w], renamed)])
        if not _has_signature(sections, wanted, folder.parent / "by-word"):
            _write_mapping(folder, _copy_buildings(plan, renamed, folder / BUILDINGS))
            sections = _on_copy(plan, sections, folder / BUILDINGS)
            notes.append(Note("calibration.buildings_copied", {"file": BUILDINGS}, warning=True))
            if not _has_signature(sections, wanted, folder.parent / "by-row"):
                raise RuntimeError("The calibrated study gives some buildings other typologies.")
    text = toml_text({"format_version": 1, **sections}, folder, out)
    (folder / STUDY).write_text(text, encoding="utf-8")
    return notes


def _has_signature(sections: dict[str, Any], wanted: dict[Key, float], scratch: Path) -> bool:
    plan = joined_plan(prepare(Study(**_switched(sections))), scratch, silent)
    found: dict[Key, float] = defaultdict(float)
    for assessed in assessed_batches(plan):
        sign(plan, assessed, found)
    return found.keys() == wanted.keys() and all(
        math.isclose(found[key], wanted[key], rel_tol=1e-9) for key in wanted
    )


def _switched(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _switched(item) for key, item in value.items()}
    return False if value is None else value


def _write_mapping(folder: Path, rows: list[_Row]) -> None:
    """Words are written in their plain spelling, which no spreadsheet takes for a formula."""
    table = pd.DataFrame(rows, columns=[name for name in COLUMNS if name != "occupancy"])
    table["word"] = [normal_word(word).lstrip("=+ ") for word in table["word"]]
    table = table.astype({"min_storeys": "Int64", "max_storeys": "Int64"})
    table.to_csv(folder / MAPPING, index=False, encoding="utf-8-sig", float_format="%.15g")


def _meaning(key: Key, renamed: dict[Key, str]) -> _Row:
    return {"type": renamed[key]} if key in renamed else {"type": key[0], "design_level": key[1]}


def _word_rows(plan: Plan, word: str, renamed: dict[Key, str]) -> list[_Row]:
    """What the classifier makes of a word at every height and floor area, as mapping rows."""
    limits = [-math.inf, *plan.library.vocabulary.area_limits_m2, math.inf]
    by_area = [(band, _by_storeys(plan, word, band[1])) for band in pairwise(limits)]
    rows, changed = [], False
    for spans, same in groupby(by_area, key=lambda found: found[1]):
        bands = [band for band, _ in same]
        area = {"min_area_m2": bands[0][0], "max_area_m2": bands[-1][1]}
        area = {name: limit for name, limit in area.items() if math.isfinite(limit)}
        for storeys, parts in spans:
            for key, share in parts:
                changed |= key in renamed
                rows.append(
                    {"word": word, **_meaning(key, renamed), "share": share} | storeys | area
                )
    return rows if changed else []


def _by_storeys(
    plan: Plan, word: str, area_m2: float
) -> list[tuple[_Row, list[tuple[Key, float]]]]:
    rows, ones = np.arange(_TALLEST), np.ones(_TALLEST)
    claims = Claims(rows, np.zeros(_TALLEST, int), ones, [Word(word)])
    classes = plan.describer.classifier.classify(
        claims, rows + 1.0, ones * area_m2, np.full(_TALLEST, EMPTY_LEVEL), ones * np.nan
    )
    spans = []
    for shares, same in groupby(enumerate(classes.shares.toarray().tolist(), 1), lambda r: r[1]):
        heights = [height for height, _ in same]
        limits = {"min_storeys": heights[0], "max_storeys": heights[-1]}
        edges = {"min_storeys": 1, "max_storeys": _TALLEST}
        parts = [((k.type, k.level), s) for k, s in zip(classes.kinds, shares, strict=True) if s]
        spans.append(({name: n for name, n in limits.items() if n != edges[name]}, parts))
    return spans


def _copy_buildings(plan: Plan, renamed: dict[Key, str], path: Path) -> list[_Row]:
    """Write the buildings as the run described them. Returns the mapping rows of their mixtures."""
    mixtures: dict[tuple[tuple[Key, float], ...], str] = {}

    def word(parts: tuple[tuple[Key, float], ...]) -> str | None:
        if len(parts) > 1:
            return mixtures.setdefault(parts, f"mixture {len(mixtures) + 1}")
        return " ".join(_meaning(parts[0][0], renamed).values()).strip() if parts else None

    def batches() -> Iterator[pa.RecordBatch]:
        for assessed in assessed_batches(plan):
            shares, keys = assessed.portfolio.shares.tocsr(), keys_of(plan, assessed)
            mark = shares @ np.sin(np.arange(1, len(keys) + 1))
            _, first, code = np.unique(mark, return_index=True, return_inverse=True)
            words = [
                word(tuple((key, share) for key, share in zip(keys, row, strict=True) if share))
                for row in shares[first].toarray().tolist()
            ]
            yield _described(plan, assessed, labels(code, words))

    write_batches(
        path, "buildings", batches(), plan.buildings.crs, layer_type(plan.joins.wkb_types)
    )
    return [
        {"word": name, **_meaning(key, renamed), "share": share}
        for parts, name in mixtures.items()
        for key, share in parts
    ]


def _described(plan: Plan, assessed: Assessed, types: pa.Array) -> pa.RecordBatch:
    stock, batch = assessed.stock, assessed.batch
    numbers = ["count", "storeys", "floor_area_m2", "value"]
    numbers += ["sd_mm"] if _gives_sd(plan) else []
    numbers += ["occupants"] if plan.rules.time else []
    ours = {
        "id": assessed.ids,
        "type": types,
        "design_level": pa.nulls(len(types), pa.string()),  # or a column of theirs would be found
        "occupancy": labels(stock.occupancy, occupancies()),
        **{name: pa.array(stock[name], from_pandas=True) for name in numbers},
    }
    rows = with_own_columns(ours, batch.table)
    if batch.wkb is None:
        return rows
    return rows.append_column(GEOMETRY, promoted(batch.wkb, plan.joins.wkb_types))


def _on_copy(plan: Plan, sections: dict[str, Any], path: Path) -> dict[str, Any]:
    """The study without the layers whose word is now in the copy."""
    old = sections["buildings"]
    buildings = {"path": path} | _only(old, "decimal", "max_footprint_m2", "leave_out")
    buildings["columns"] = _only(old.get("columns", {}), "site_class", "vs30")
    buildings["columns"] |= {"sd_mm": "sd_mm"} if _gives_sd(plan) else {}
    buildings["defaults"] = {k: v for k, v in old.get("defaults", {}).items() if k != "type"}
    kept = {k: v for k, v in sections.items() if k not in ("survey", "parcels", "shares")}
    if plan.rules.time:
        kept["people"] = kept.get("people", {}) | {"time": plan.rules.time}
    return kept | {"buildings": buildings}


def _gives_sd(plan: Plan) -> bool:
    layers = plan.settings.buildings, plan.settings.survey, plan.settings.parcels
    return any(layer and "sd_mm" in layer.columns for layer in layers)


def _only(table: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: table[key] for key in keys if key in table}
