"""The earthquake demand at one site: the ``[hazard]`` table of a typology or frame file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from georisk.arrays import Floats
from georisk.errors import InputError, listing
from georisk.hazard.site import DEFAULT_CODE, class_name, code_name
from georisk.hazard.spectrum import USUAL_TL_S, CodeSpectrum, Level, Spectrum, TabulatedSpectrum
from georisk.inputs.export_tables import export_tables
from georisk.settings import AnyCase, FilePath, Section
from georisk.shaking import Duration, Event

_LARGEST_G = 10.0
_Acceleration = Annotated[float, Field(gt=0, le=_LARGEST_G)]
_FORMS = {
    ("ss", "s1", "site_class"): {"code", "level", "tl_s"},
    ("sds", "sd1"): {"tl_s"},
    ("sa03", "sa10"): set(),
    ("period_s", "sa_g"): set(),
    ("path",): {"sheet", "decimal"},
}


@dataclass(frozen=True)
class HazusSpectrum:
    """The shape that a regional run gives two ordinates: flat from T = 0, then 1/T, then 1/T²."""

    sa03_g: float
    sa10_g: float
    corner_period_s: float

    def sa_g(self, period_s: ArrayLike) -> Floats:
        period = np.maximum(np.asarray(period_s, dtype=float), 1e-9)
        falling = self.sa10_g / period * np.minimum(self.corner_period_s / period, 1)
        return np.minimum(self.sa03_g, falling)


class Demand(Section):
    """Rock map values and a site class; SDS and SD1; two surface ordinates; or a table. In g."""

    ss: _Acceleration | None = None
    s1: _Acceleration | None = None
    site_class: Annotated[str, BeforeValidator(lambda word: class_name(str(word)))] | None = None
    code: Annotated[str, BeforeValidator(lambda word: code_name(str(word)))] = DEFAULT_CODE
    level: Annotated[Level, AnyCase] = "design"
    sds: _Acceleration | None = None
    sd1: _Acceleration | None = None
    tl_s: PositiveFloat = USUAL_TL_S
    sa03: _Acceleration | None = None
    sa10: _Acceleration | None = None
    period_s: list[NonNegativeFloat] | None = None
    sa_g: list[_Acceleration] | None = None
    path: FilePath | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    magnitude: Annotated[float, Field(ge=4, le=10)] = 7.0
    duration: Annotated[Duration | None, AnyCase] = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = self.model_dump(exclude_defaults=True).keys() - {"magnitude", "duration"}
        if not any(set(keys) <= given <= {*keys, *more} for keys, more in _FORMS.items()):
            forms = "; ".join(", ".join(keys) for keys in _FORMS)
            raise ValueError(f"it has {listing(sorted(given)) or 'no keys'}. Give one of: {forms}")
        return self

    @property
    def event(self) -> Event:
        return Event.of(self.magnitude, self.duration)

    @property
    def files(self) -> list[Path]:
        return [self.path] if self.path else []

    def spectrum(self) -> Spectrum:
        """The 5 % damped spectrum at the surface."""
        if self.ss and self.s1 and self.site_class:
            return CodeSpectrum.from_map(
                self.ss, self.s1, self.site_class, self.code, self.level, self.tl_s
            )
        if self.sds and self.sd1:
            return CodeSpectrum(self.sds, self.sd1, self.tl_s)
        if self.sa03 and self.sa10:
            return HazusSpectrum(self.sa03, self.sa10, self.event.corner_period_s)
        if self.path:
            return self._read(self.path)
        return TabulatedSpectrum(self.period_s or [], self.sa_g or [])

    def _read(self, path: Path) -> TabulatedSpectrum:
        for table in export_tables(path, self.sheet, decimal=self.decimal):
            period, sa = table.find("t|periode?|perioda"), table.find("p?sa|acceleration|value")
            if table.names == ["", ""]:
                period, sa = 0, 1
            if period is None or sa is None:
                continue
            sa_g = table.numbers(sa)
            if table.units[sa] not in ("", "g") or not 0 < sa_g.max() <= _LARGEST_G:
                raise InputError(f"{table.where}: '{table.headers[sa]}' is not in g. Convert it.")
            return TabulatedSpectrum(table.numbers(period), sa_g)
        raise InputError(f"{path}: no spectrum was found. Head its columns period_s and sa_g.")
