"""Write tables as an Excel workbook, in which numbers are numbers and text is only ever text."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from georisk.arrays import Floats

_NAME_LENGTH = 31
_WIDEST = 100
_EXACT_DIGITS = 15
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")
_HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8ECEF", "bottom": 1}


@dataclass(frozen=True)
class Sheet:
    """``headings`` follow the frame's columns, and the first ``frozen`` stay in view.

    With ``across``, each row is one quantity, named by the index, and formatted on its own.
    """

    name: str
    frame: pd.DataFrame
    headings: list[str]
    frozen: int = 1
    across: bool = False


def write_sheets(path: str | os.PathLike[str], sheets: Iterable[Sheet]) -> None:
    # Rows go straight to files beside the workbook, which is quicker and needs no memory.
    options = {"constant_memory": True, "tmpdir": Path(path).parent}
    with Path(path).open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        style = cache(lambda **properties: book.add_format(properties))
        taken = {"history"}  # Excel keeps this name for itself
        for sheet in sheets:
            _write(book.add_worksheet(_free_name(sheet.name, taken)), sheet, style)


def _free_name(name: str, taken: set[str]) -> str:
    stem = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name).split()) or "-"
    name, number = stem[:_NAME_LENGTH], 1
    while name.casefold() in taken:
        suffix = f" ({(number := number + 1)})"
        name = stem[: _NAME_LENGTH - len(suffix)] + suffix
    taken.add(name.casefold())
    return name


def number_format(name: str, values: Floats) -> str:
    """Three significant digits for a typical value. The cell keeps them all."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if name.endswith(("_id", "_fid")):
        return "0"
    if name in ("lon", "lat"):
        return "0.00000"
    if name.startswith(("loss_ratio", "share_")) or name in ("gap", "discount_rate"):
        return "0.000%" if name == "gap" else "0.0%"
    if np.allclose(sizes, np.rint(sizes), rtol=1e-9, atol=0):
        return "#,##0"
    decimals = min(2 - math.floor(math.log10(np.median(sizes))), 6)
    return "#,##0" + ("." + "0" * decimals if decimals > 0 else "")


def _write(page: Any, sheet: Sheet, style: Any) -> None:
    columns, lines = [], 1
    for position, (name, values) in enumerate(sheet.frame.items()):
        cells, width, properties = _column(str(name), values)
        heading = sheet.headings[position]
        width = min(max(width, len(heading) // 2, *map(len, heading.split())) + 3, _WIDEST)
        lines = max(lines, math.ceil(len(heading) / (width - 4 or 1)))
        page.set_column(position, position, width, style(valign="top", **properties))
        columns.append(cells)
    page.set_row(0, 15 * min(lines, 4))
    for position, heading in enumerate(sheet.headings):
        _write_text(page, 0, position, heading, style(**_HEADER))
    for row, line in enumerate(zip(*columns, strict=True), 1):
        for position, cell in enumerate(line):
            if isinstance(cell, str):
                _write_text(page, row, position, cell)
            elif isinstance(cell, bool):
                page.write_boolean(row, position, cell)
            elif cell is not None and sheet.across:
                shown = number_format(sheet.frame.index[row - 1], np.array([cell], float))
                page.write_number(row, position, cell, style(valign="top", num_format=shown))
            elif cell is not None:
                page.write_number(row, position, cell)
    page.freeze_panes(1, sheet.frozen)
    if not sheet.across:
        page.autofilter(0, 0, len(sheet.frame), len(columns) - 1)


def _column(name: str, values: pd.Series) -> tuple[list[Any], int, dict[str, Any]]:
    """A column's cells, with None for unknown, the characters that they need, and their style."""
    known = values.notna()
    if is_numeric_dtype(values) and not is_bool_dtype(values):
        numbers = values.to_numpy(float, na_value=np.nan)
        largest = np.abs(numbers[np.isfinite(numbers)]).max(initial=0)
        if not name.endswith("_id") or largest < 10**_EXACT_DIGITS:
            shown = number_format(name, numbers)
            width = len(f"{largest:,.0f}") + len(shown.partition(".")[2]) + 2
            cells = [number if math.isfinite(number) else None for number in numbers.tolist()]
            return cells, width, {"num_format": shown}
        values = values.astype(str)  # Excel would change the last digits of so long an id
    cells = values.astype(object).where(known, None).tolist()
    width = max((len(str(cell)) for cell in set(cells)), default=0)
    return cells, width, {"text_wrap": True} if width > _WIDEST else {}


def _write_text(page: Any, row: int, column: int, text: str, style: Any = None) -> None:
    text = _CONTROL.sub(" ", text)
    # XlsxWriter would take text of this form for its own markup, and leave it unescaped.
    page.write_string(row, column, text + " " if text.startswith("<r>") else text, style)
