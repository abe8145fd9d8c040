"""map.html: one file that needs no network, drawn from the written results of a run."""

import os
from typing import TYPE_CHECKING

from georisk.outputs.map.content import run_content
from georisk.outputs.map.difference import write_difference_map
from georisk.outputs.result import Result

if TYPE_CHECKING:
    import folium

__all__ = ["build_map", "write_difference_map", "write_map"]


def build_map(result: Result) -> "folium.Map":
    """The map as a Folium object. A notebook shows it, and ``save`` writes an offline page."""
    from georisk.outputs.map.page import Page

    return Page(*run_content(result)).map


def write_map(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the map, with a link to the report.html beside it."""
    from georisk.outputs.map.page import Page

    Page(*run_content(result), report="report.html").write(path)
