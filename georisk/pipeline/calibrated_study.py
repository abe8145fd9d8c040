"""Write the study that uses the calibrated typologies."""

from pathlib import Path

from georisk.messages import Note
from georisk.outputs.toml_text import toml_text
from georisk.pipeline.plan import Plan

STUDY = "calibrated_study.toml"


def write_study(plan: Plan, typologies: list[Path], folder: Path, out: Path) -> list[Note]:
    """``typologies`` are all the study's files.

    A retrofit would set a calibrated type against an uncalibrated one, so it is left out.
    """
    sections = plan.settings.model_dump(exclude_unset=True, by_alias=True)
    notes = [Note("calibration.no_retrofit", warning=True)] if sections.pop("retrofit", 0) else []
    sections.setdefault("model", {})["typologies"] = typologies
    text = toml_text({"format_version": 1, **sections}, folder, out)
    (folder / STUDY).write_text(text, encoding="utf-8")
    return notes
