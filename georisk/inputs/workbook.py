"""The cells of XLSX and ODS workbooks."""

import datetime
import io
import re
import warnings
import zipfile
import zlib
from dataclasses import dataclass
from itertools import islice
from typing import Any

from defusedxml.ElementTree import fromstring

from georisk.errors import InputError
from georisk.inputs import limits
from georisk.inputs.files import File

Cell = str | int | float
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
)
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_UNCALCULATED = re.compile(rb"(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb't="str"[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')


@dataclass(frozen=True)
class Sheet:
    """Rows from the first, in which numbers are still numbers and an empty cell is ``""``."""

    rows: list[list[Cell]]
    uncalculated: bool = False


def is_workbook(file: File) -> bool:
    """Told from the content, as files are often renamed."""
    head = file.head(4)
    if head == _OLD_OR_LOCKED or file.suffix == ".xlsb":
        raise InputError(
            f"{file}: is an old (.xls), binary or password-protected Excel file. "
            "In Excel, save it as .xlsx without a password."
        )
    return head == b"PK\x03\x04"


class Workbook:
    """An open workbook. ``names`` lists its sheets, hidden ones last."""

    def __init__(self, file: File) -> None:
        self.file, self._data = file, file.read()
        self._archive = limits.checked_zip(io.BytesIO(self._data), file)
        members = self._archive.namelist()
        self._ods = "content.xml" in members
        try:
            for member in self._archive.infolist():
                if member.filename.endswith((".xml", ".rels")) and member.file_size:
                    limits.check_size(member.file_size, limits.MAX_XML_BYTES, file)
                    with self._archive.open(member) as stream:
                        limits.check_xml(stream, file)
            self.names = self._ods_names() if self._ods else self._xlsx_names()
        except InputError:
            raise
        except _DAMAGE as error:
            raise self._damaged(error) from None

    def sheet(self, name: str, max_rows: int | None = None) -> Sheet:
        try:
            with warnings.catch_warnings(action="ignore"):
                return self._ods_sheet(name) if self._ods else self._xlsx_sheet(name, max_rows)
        except InputError:
            raise
        except _DAMAGE as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> InputError:
        return InputError(
            f"{self.file}: is not a readable workbook ({error}). Save it again as .xlsx."
        )

    def _xlsx_names(self) -> list[str]:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):
            self._book = openpyxl.load_workbook(
                io.BytesIO(self._data), read_only=True, data_only=True, keep_links=False
            )
        sheets = sorted(self._book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        return [sheet.title for sheet in sheets]

    def _xlsx_sheet(self, name: str, max_rows: int | None) -> Sheet:
        sheet = self._book[name]
        sheet.reset_dimensions()  # Some programs write a wrong size, which would cut the table.
        rows, cells = [], 0
        for row in islice(sheet.iter_rows(), max_rows):
            cells += len(row)
            self._check_cells(cells, name)
            rows.append([_value(cell) for cell in row])
        # openpyxl's streaming mode tells neither merged cells nor formulas.
        xml = self._archive.read(sheet._worksheet_path)
        _fill_merged(rows, xml)
        return Sheet(rows, len(_UNCALCULATED.findall(xml)) > len(_EMPTY_TEXT_RESULT.findall(xml)))

    def _ods_names(self) -> list[str]:
        self._tables = {
            table.get(f"{_TABLE}name", ""): table
            for table in fromstring(self._archive.read("content.xml")).iter(f"{_TABLE}table")
        }
        return list(self._tables)

    def _ods_sheet(self, name: str) -> Sheet:
        rows: list[list[Cell]] = []
        position = cells = 0
        for element in self._tables[name].iter(f"{_TABLE}table-row"):
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            # The empty rest of a sheet is stored as one row repeated a million times.
            if row := _ods_row(element):
                cells += position - len(rows) + repeats * len(row)
                self._check_cells(cells, name)
                rows += [[]] * (position - len(rows)) + [row] * repeats
            position += repeats
        return Sheet(rows)

    def _check_cells(self, cells: int, name: str) -> None:
        if cells > limits.MAX_SHEET_CELLS:
            raise InputError(
                f"{self.file}: sheet '{name}' has more than the limit of "
                f"{limits.MAX_SHEET_CELLS:,} cells. Save it as CSV."
            )


def _ods_row(element: Any) -> list[Cell]:
    row: list[Cell] = []
    position = 0
    for cell in element:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        number = cell.get(f"{_OFFICE}value")
        lines = ("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
        value = float(number) if number else cell.get(f"{_OFFICE}date-value") or "\n".join(lines)
        if value != "" and position + repeats <= limits.MAX_COLUMNS:
            row += [""] * (position - len(row)) + [value] * repeats
        position += repeats
    return row


_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
    *(LookupError, ValueError, TypeError, SyntaxError, RuntimeError),
)


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return value


def _fill_merged(rows: list[list[Cell]], xml: bytes) -> None:
    """Repeat text down the rows that it spans. A number stays once, or it would be summed twice."""
    from openpyxl.utils import range_boundaries

    for span in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        column, top, _, bottom = range_boundaries(span.decode())
        first = rows[top - 1][column - 1 : column] if top <= len(rows) else []
        if first and isinstance(first[0], str):
            for row in rows[top:bottom]:
                row.extend([""] * (column - len(row)))
                row[column - 1] = first[0]


def cell_text(cell: Cell) -> str:
    """A cell as text, with a decimal point and no needless ``.0``."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def unmistakable(cell: Cell) -> str:
    """A workbook's number 1.189 is written 1.1890, so that it cannot be taken for 1189."""
    text = cell_text(cell)
    return f"{text}0" if isinstance(cell, float) and text[-4:-3] == "." else text
