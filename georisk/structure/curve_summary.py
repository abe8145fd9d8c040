"""What a curve typology gives across the range of shaking, as plain data."""

from typing import Any

import numpy as np

from georisk.arrays import Floats
from georisk.loss.occupancy import occupancies
from georisk.loss.repair import repair_ratios
from georisk.shaking import MAIN_MEASURES, Shaking
from georisk.structure.curve_file import LoadedCurves
from georisk.vulnerability.curve_notes import typology_notes
from georisk.vulnerability.curves import CurveSet, Lognormal
from georisk.vulnerability.fragility import ALL_STATES, state_probabilities
from georisk.vulnerability.typology import Options

_SHOWN_MMI = (5, 6, 6.5, 7, 7.5, 8, 8.5, 9, 10)
_SHOWN_G = (0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1, 1.5, 2)


def results_at(loaded: LoadedCurves, levels: Floats) -> tuple[Floats, dict[str, Floats]]:
    """Exceedances, and the loss ratios of a house, at these levels of the file's measure."""
    measures = dict.fromkeys((*MAIN_MEASURES, loaded.settings.measure), levels)
    damage = loaded.typology.damage(Shaking(levels, levels, levels, other=measures), Options())
    repair = repair_ratios(damage, np.full(len(levels), occupancies().index("RES1")))
    ratios = {"loss_ratio": repair.building, "contents_ratio": repair.contents}
    return damage.structural, {name: r for name, r in ratios.items() if not np.isnan(r).any()}


def summarise(loaded: LoadedCurves) -> dict[str, Any]:
    """The result as it is printed and saved. Medians and betas include the file's factors."""
    file, fragility = loaded.settings, loaded.typology.fragility
    levels = np.array(_SHOWN_MMI if file.measure == "mmi" else _SHOWN_G, float)
    exceedance, ratios = results_at(loaded, levels)
    states = dict(zip(ALL_STATES, state_probabilities(exceedance).tolist(), strict=True))
    notes = [*loaded.notes, *typology_notes([loaded.typology])]
    return {
        "format_version": 1,
        "name": file.name,
        "base": file.base,
        "design_level": file.design_level,
        "method": "curves",
        "checked": file.checked,
        "measure": file.measure.upper(),
        "unit": None if file.measure == "mmi" else "g",
        "fragility": fragility and _fragility(fragility),
        "levels": levels.tolist(),
        "damage": states if fragility else None,
        "loss_ratio": ratios["loss_ratio"].tolist(),
        "contents_ratio": ratios["contents_ratio"].tolist() if "contents_ratio" in ratios else None,
        "assumptions": [note.text(file.language) for note in notes if not note.warning],
        "warnings": [note.text(file.language) for note in notes if note.warning],
    }


def _fragility(curves: CurveSet) -> dict[str, Any]:
    """A tabulated curve has no beta, and no median if it never reaches one half."""
    crossing = curves.crossing()
    return {
        "median": [c.median if c(c.landmarks).max() >= 0.5 else None for c in curves.curves],
        "beta": [c.beta if isinstance(c, Lognormal) else None for c in curves.curves],
        "crossing": crossing and crossing._asdict(),
    }
