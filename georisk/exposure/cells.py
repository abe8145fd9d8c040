"""Read the columns of small tables, in which every filled cell must make sense."""

import numpy as np

from georisk.arrays import Floats
from georisk.errors import InputError, did_you_mean, listing
from georisk.inputs.headers import same_column
from georisk.inputs.layer import Batch, Layer
from georisk.inputs.values import as_text


def named_column(layer: Layer, name: str, key: str) -> str:
    """The column that the study's ``key`` names, in any letter case."""
    column = same_column(name, layer.schema.names)
    if column is None:
        hint = did_you_mean(name, layer.schema.names)
        raise InputError(f"{layer.name}: has no column '{name}', which {key} names. {hint}")
    return column


def texts(batch: Batch, column: str | None) -> list[str]:
    """A column's text; blank for empty cells and for no column."""
    if column is None:
        return [""] * batch.table.num_rows
    return [cell or "" for cell in as_text(batch.table[column]).to_pylist()]


def amounts(layer: Layer, batch: Batch, column: str) -> Floats:
    """A column of numbers that are zero or more; NaN for empty cells."""
    read = layer.numbers(batch, column)
    wrong = np.flatnonzero(read.bad | (read.values < 0)).tolist()
    if wrong:
        raise InputError(
            f"{layer.name}, column '{column}', rows {listing(map(layer.row_label, wrong))}: "
            f"'{batch.table[column][wrong[0]]}' is not a number of zero or more. Correct it."
        )
    return read.values
