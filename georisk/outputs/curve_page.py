"""A curve typology's result as tables and a plot, for the terminal and the page alike."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from georisk.arrays import Floats
from georisk.messages import local_marks, say
from georisk.outputs.frame_page import dress
from georisk.outputs.html import STATE_COLOURS, figure_uri, new_figure, render
from georisk.outputs.typology_tables import TextTable
from georisk.structure.curve_file import LoadedCurves
from georisk.structure.curve_summary import results_at
from georisk.vulnerability.fragility import DAMAGE_STATES

_RATIO_LINES = {"loss_ratio": "-", "contents_ratio": "--"}
_WIDEST_G = 4.0


class CurvePage:
    def __init__(self, loaded: LoadedCurves, result: dict[str, Any]) -> None:
        self.loaded, self.result, self.language = loaded, result, loaded.settings.language
        self.measure = result["measure"] + (", g" if result["unit"] else "")

    def word(self, key: str, **values: Any) -> str:
        """The words of the page for capacity curves serve here too."""
        return say(key if "." in key else f"typology.{key}", self.language, **values)

    def _figure(self, value: float | None, spec: str) -> str:
        return "-" if value is None else local_marks(format(value, spec), self.language)

    def summary(self) -> list[str]:
        lines = [self.word("curves.summary", **self.result)]
        typology = self.loaded.typology
        if typology.fragility and not {"loss", "contents"} <= typology.ratios.keys():
            lines.append(self.word("curves.house_loss"))
        return lines

    def tables(self) -> Iterator[TextTable]:
        result = self.result
        if fragility := result["fragility"]:
            header = [self.word("curves.state"), f"Median {self.measure}", "Beta"]
            figures = zip(DAMAGE_STATES, fragility["median"], fragility["beta"], strict=True)
            rows = [
                [
                    self.word(f"state_{state}"),
                    self._figure(median, ".3g"),
                    self._figure(beta, ".2f"),
                ]
                for state, median, beta in figures
            ]
            yield TextTable("medians", self.word("curves.title_medians"), header, rows)
        columns = {self.word(f"state_{s}"): p for s, p in (result["damage"] or {}).items()}
        columns |= {
            self.word(f"curves.{name}"): result[name] for name in _RATIO_LINES if result[name]
        }
        rows = [
            [self._figure(level, "g"), *(self._figure(100 * share, ".1f") for share in shares)]
            for level, *shares in zip(result["levels"], *columns.values(), strict=True)
        ]
        yield TextTable("levels", self.word("curves.title_levels"), [self.measure, *columns], rows)

    def html(self) -> str:
        return render(
            "curves.html",
            title=self.word("page_title", name=self.result["name"]),
            language=self.language,
            word=self.word,
            result=self.result,
            summary=self.summary(),
            tables=list(self.tables()),
            figure=self._plot(),
        )

    def _levels(self) -> Floats:
        if self.result["measure"] == "MMI":
            return np.linspace(4, 12, 400)
        reach_g = max(curves.landmarks[-1] for curves in self.loaded.typology.curve_sets)
        worst_g = max(curves.curves[-1].median for curves in self.loaded.typology.curve_sets)
        return np.linspace(0, min(1.1 * reach_g, 3 * worst_g, max(_WIDEST_G, worst_g)), 400)

    def _plot(self) -> str:
        levels, has_states = self._levels(), bool(self.result["fragility"])
        exceedance, ratios = results_at(self.loaded, levels)
        figure = new_figure(200, 100)
        panels = figure.subplots(1, 1 + has_states, squeeze=False)[0]
        if has_states:
            for state, curve in zip(DAMAGE_STATES, exceedance, strict=True):
                label = self.word(f"state_{state}")
                panels[0].plot(levels, 100 * curve, color=STATE_COLOURS[state], lw=2, label=label)
            dress(panels[0], self.language, self.measure, self.word("exceedance"))
        for name, ratio in ratios.items():
            label = self.word(f"curves.{name}")
            panels[-1].plot(levels, 100 * ratio, _RATIO_LINES[name], color="#14568c", label=label)
        dress(panels[-1], self.language, self.measure, self.word("curves.loss_axis"))
        for axes in panels:
            axes.set(xlim=levels[[0, -1]], ylim=(0, 101))
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2, frameon=False)
        return figure_uri(figure)
