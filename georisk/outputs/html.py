"""What every HTML page shares: escaping templates, the base style and inline plots."""

import base64
import io
from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2

from georisk import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STATE_COLOURS = {
    "none": "#d9dee3",
    "slight": "#fdd87d",
    "moderate": "#f79646",
    "extensive": "#d7402b",
    "complete": "#6d0f26",
}


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("georisk.outputs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(version=__version__, state_colours=STATE_COLOURS)
    return environment


def render(template: str, /, **values: Any) -> str:
    """Fill a template from ``outputs/templates``. Every value is escaped."""
    return _environment().get_template(template).render(**values)


def new_figure(width_mm: float = 170, height_mm: float = 90) -> "Figure":
    """A figure that needs no screen and touches no global state."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width_mm / 25.4, height_mm / 25.4), layout="constrained")


def figure_uri(figure: "Figure") -> str:
    """A figure as an SVG data URI for ``<img src>``. Labels are plain text, never TeX."""
    from matplotlib import rc_context
    from matplotlib.text import Text

    for text in figure.findobj(Text):
        if "$" in text.get_text() and "\\mathdefault" not in text.get_text():
            text.set_parse_math(False)
    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "georisk"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
