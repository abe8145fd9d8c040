"""Verdicts of screened buildings, as a regional study shows them."""

from dataclasses import dataclass
from pathlib import Path

from georisk.screening.files import screen_all
from georisk.screening.screen import Verdict


@dataclass(frozen=True)
class Facility:
    """``verdict`` reads as ``screening.verdict_<word>``; ``files`` starts with the building's."""

    name: str
    building_id: str | None
    lon: float | None
    lat: float | None
    building_type: str
    verdict: Verdict
    tier2_needed: bool
    deficiencies: tuple[str, ...]
    unknown_items: int
    files: list[Path]
    warnings: tuple[str, ...] = ()


def screen_facilities(paths: list[Path], language: str = "en") -> list[Facility]:
    """Screen building files, folders of them or glob patterns."""
    screenings = screen_all(paths)[0] if paths else []
    return [
        Facility(
            name=screening.name,
            building_id=screening.building.id,
            lon=screening.building.lon,
            lat=screening.building.lat,
            building_type=screening.building.type,
            verdict=screening.verdict,
            tier2_needed=screening.tier2_needed,
            deficiencies=screening.deficiencies(language),
            unknown_items=len(screening.with_result("U")),
            files=screening.files,
            warnings=screening.warnings(language),
        )
        for screening in screenings
    ]
