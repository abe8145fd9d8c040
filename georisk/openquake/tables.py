"""Read OpenQuake's taxonomy mappings and consequence tables."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from georisk.errors import InputError, listing
from georisk.exposure.cells import amounts, texts
from georisk.inputs.headers import same_column
from georisk.inputs.layer import Batch, Layer
from georisk.inputs.words import normal_word

_SHAKING = ("", "groundshaking", "ground shaking")  # "*", for every peril, is only punctuation
_WEIGHT_ROUNDING = 1e-3


def column_of(layer: Layer, *names: str) -> str | None:
    """The first of these names that the table has, in any letter case."""
    return next(filter(None, (same_column(name, layer.schema.names) for name in names)), None)


def is_taxonomy_mapping(layer: Layer) -> bool:
    return bool(column_of(layer, "taxonomy") and column_of(layer, "risk_id", "conversion"))


def read_taxonomies(layer: Layer) -> dict[str, dict[str, float]]:
    """Each taxonomy's functions and their weights."""
    batch, weight = layer.read(), column_of(layer, "weight")
    weights = amounts(layer, batch, weight) if weight else np.ones(layer.rows)
    taxonomies, functions, countries = (
        texts(batch, column_of(layer, *names))
        for names in (["taxonomy"], ["risk_id", "conversion"], ["country"])
    )
    found: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in _shaking_rows(layer, batch):
        share = 1.0 if np.isnan(weights[row]) else float(weights[row])
        found[taxonomies[row], countries[row]][functions[row]] += share
    mapping: dict[str, dict[str, float]] = {}
    for (taxonomy, _), shares in found.items():
        if abs((total := sum(shares.values())) - 1) > _WEIGHT_ROUNDING:
            raise InputError(
                f"{layer.name}: the weights of '{taxonomy}' add up to {total:g}. Make them add up "
                "to 1."
            )
        if mapping.setdefault(taxonomy, dict(shares)) != shares:
            raise InputError(
                f"{layer.name}: '{taxonomy}' is mapped differently from country to country. Keep "
                "the rows of the study's country."
            )
    return mapping


def _shaking_rows(layer: Layer, batch: Batch) -> list[int]:
    perils = texts(batch, column_of(layer, "peril"))
    return [row for row, peril in enumerate(perils) if normal_word(peril) in _SHAKING]


class Consequence(NamedTuple):
    """``kind`` is such as ``losses`` or ``fatalities``; ``category`` is the fragility's."""

    where: str
    function: str
    kind: str
    category: str
    coefficients: dict[str, float]

    def per_state(self, states: tuple[str, ...]) -> tuple[float, ...]:
        columns = [same_column(state, list(self.coefficients)) for state in states]
        values = tuple(self.coefficients[c] if c else np.nan for c in columns)
        if not all(value <= 1 for value in values):
            raise InputError(
                f"{self.where}: '{self.function}' needs a share from 0 to 1 under each of its "
                f"limit states: {listing(states)}. Add or correct them."
            )
        return values


def read_consequences(layer: Layer, states: set[str]) -> list[Consequence]:
    """``states`` are the limit states of every fragility model in the study."""
    function, kind = column_of(layer, "risk_id", "taxonomy"), column_of(layer, "consequence")
    if not function or not kind:
        raise InputError(
            f"{layer.name}: a table under [model] typologies must hold OpenQuake consequences, "
            f"with the columns risk_id and consequence. It has: {listing(layer.schema.names)}. A "
            "taxonomy mapping goes under [model] mapping."
        )
    if not states:
        raise InputError(f"{layer.name}: consequences need a fragility model. Add its XML file.")
    batch = layer.read()
    columns = filter(None, (column_of(layer, state) for state in states))
    values = {column: amounts(layer, batch, column).tolist() for column in columns}
    functions, kinds = texts(batch, function), texts(batch, kind)
    categories = texts(batch, column_of(layer, "loss_type"))
    return [
        Consequence(
            f"{layer.name}, row {layer.row_label(row)}",
            functions[row],
            normal_word(kinds[row]),
            normal_word(categories[row]) or "structural",
            {column: cells[row] for column, cells in values.items()},
        )
        for row in _shaking_rows(layer, batch)
    ]
