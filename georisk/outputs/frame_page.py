"""What the pages of a pushover and of an IDA share."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from georisk.messages import local_marks
from georisk.outputs.frame_tables import IdaTables, PushoverTables
from georisk.outputs.html import render
from georisk.outputs.typology_tables import TextTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def frame_page(
    text: PushoverTables | IdaTables,
    title: str,
    figures: Mapping[str, str],
    tables: Iterable[TextTable],
    typology_page: str = "",
) -> str:
    """``figures`` are data URIs under their headings."""
    return render(
        "frame.html",
        title=title,
        language=text.language,
        text=text,
        result=text.result,
        figures=figures,
        typology_page=typology_page,
        tables=[table for table in tables if table.rows],
    )


def dress(axes: "Axes", language: str, across: str, up: str) -> None:
    """Label a plot that starts at the origin."""
    axes.set(xlabel=across, ylabel=up, xlim=(0, None), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#eef1f4")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: local_marks(f"{value:,g}", language))
