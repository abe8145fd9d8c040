"""The keys of a typology file."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, model_validator

from georisk.errors import did_you_mean, listing
from georisk.settings import AnyCase, Section
from georisk.structure.demand import Demand
from georisk.structure.pushover_file import CurveSource
from georisk.structure.thresholds import THRESHOLD_BETA, CollapseRule, rising
from georisk.vulnerability.atc40 import Behaviour
from georisk.vulnerability.hazus import DESIGN_LEVELS, building_types
from georisk.vulnerability.performance import Method

BETA_SOURCES = ("hazus", "special", "scatter")
_POINTS = ("dy_mm", "ay_g", "du_mm", "au_g")


def _base(word: Any) -> str:
    name = str(word).strip().upper()
    if name not in building_types():
        raise ValueError(f"'{word}' is not a Hazus type. {did_you_mean(name, [*building_types()])}")
    return name


def _design_level(word: Any) -> str:
    name = "_".join(str(word).lower().replace("-", " ").split()).removesuffix("_code")
    if name not in DESIGN_LEVELS:
        raise ValueError(f"'{word}' is not a design level. {did_you_mean(name, DESIGN_LEVELS)}")
    return name


def _method(word: Any) -> Any:
    return "".join(filter(str.isalnum, word.lower())) if isinstance(word, str) else word


def _beta(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in BETA_SOURCES:
        return value.strip().lower()
    values = value if isinstance(value, list | tuple) else [value] * 4
    if len(values) != 4 or not all(isinstance(v, int | float) and 0 < v <= 3 for v in values):
        raise ValueError(
            f"give one number or four, above 0 and at most 3, or one of: {listing(BETA_SOURCES)}"
        )
    return values


def _rising(medians: list[float]) -> list[float]:
    return list(rising(medians, "Give them in that order"))


def _ratios(drifts: list[float]) -> list[float]:
    if drifts[-1] > 0.25:
        raise ValueError(
            f"a drift is a ratio, not a percentage. Write {drifts[-1]:g} % as {drifts[-1] / 100:g}"
        )
    return drifts


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _source(value: Any) -> Any:
    return value if isinstance(value, dict | CurveSource) else {"path": value}


_Medians = Annotated[list[float], Field(min_length=4, max_length=4), AfterValidator(_rising)]
_Beta = Annotated[list[float] | Literal["hazus", "special", "scatter"], BeforeValidator(_beta)]


class Shared(Section):
    """What may be given once at the top of the file, or for one direction, which then wins."""

    weight_kn: PositiveFloat | None = None
    participation_factor: Annotated[float, Field(ge=0.2, le=3)] | None = None
    modal_mass_ratio: Annotated[float, Field(gt=0.05, le=1 + 1e-9)] | None = None
    masses_t: Annotated[list[PositiveFloat], Field(min_length=1)] | None = None
    mode_shape: Annotated[list[float], Field(min_length=1)] | None = None
    median_mm: _Medians | None = None
    median_drift: Annotated[_Medians, AfterValidator(_ratios)] | None = None
    beta: _Beta | None = None

    @model_validator(mode="after")
    def _said_once(self) -> Self:
        for first, second in (
            ("median_mm", "median_drift"),
            ("weight_kn", "masses_t"),
            ("participation_factor", "mode_shape"),
            ("modal_mass_ratio", "mode_shape"),
        ):
            if getattr(self, first) and getattr(self, second):
                raise ValueError(f"{first} and {second} say the same thing. Keep one")
        if self.mode_shape and abs(self.mode_shape[-1]) < abs(self.mode_shape[0]):
            raise ValueError("mode_shape shrinks upwards. List it and masses_t lowest floor first")
        if self.mode_shape and not self.mode_shape[-1]:
            raise ValueError(
                "mode_shape is zero at the roof. Give the first mode of this direction"
            )
        return self


class CapacityEntry(Shared, CurveSource):
    """One direction: two points, a list of points, a pushover export or dynamic curves."""

    direction: Annotated[str, BeforeValidator(str)] | None = None
    dy_mm: PositiveFloat | None = None
    ay_g: PositiveFloat | None = None
    du_mm: PositiveFloat | None = None
    au_g: PositiveFloat | None = None
    sd_mm: list[float] | None = None
    sa_g: list[float] | None = None
    ida: Annotated[CurveSource, BeforeValidator(_source)] | None = None

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        points = [key for key in _POINTS if getattr(self, key)]
        listed = self.sd_mm is not None or self.sa_g is not None
        forms = sum(map(bool, (points, listed, self.path)))
        if forms > 1 or not (forms or self.ida):
            raise ValueError(
                f"give one curve: {', '.join(_POINTS)}; or sd_mm, sa_g; or path; or ida"
            )
        if points and len(points) < len(_POINTS):
            raise ValueError(f"add {listing(key for key in _POINTS if key not in points)}")
        if self.dy_mm and self.ay_g and self.du_mm and self.au_g:
            if self.du_mm <= self.dy_mm:
                raise ValueError("du_mm must be larger than dy_mm. Check both")
            if self.au_g / self.du_mm >= self.ay_g / self.dy_mm:
                raise ValueError("the curve gets stiffer after yield. Check the four values")
        if listed and not len(self.sd_mm or []) == len(self.sa_g or []) >= 2:
            raise ValueError("give sd_mm and sa_g for the same two or more points")
        if self.ida and not self.ida.path:
            raise ValueError("ida needs a path. Add it")
        unused = self.model_fields_set & CurveSource.model_fields.keys()
        if unused and not self.path:
            raise ValueError(
                f"{listing(sorted(unused))} describe a path, and there is none. Remove them"
            )
        return self


class TypologyFile(Shared):
    """A local building type. ``base`` is the Hazus type that supplies whatever is not given."""

    format_version: Literal[1] = 1
    name: Annotated[str, AfterValidator(str.strip), Field(min_length=1)]
    base: Annotated[str, BeforeValidator(_base)]
    design_level: Annotated[str, BeforeValidator(_design_level)]
    replaces_base: bool = False
    edition: Annotated[Literal["6.1", "2.1"], BeforeValidator(str)] | None = None
    language: Annotated[Literal["en", "id"], AnyCase] = "en"
    checked: str = ""
    assumed: Annotated[list[str], BeforeValidator(_listed)] = Field(default_factory=list)
    warnings: Annotated[list[str], BeforeValidator(_listed)] = Field(default_factory=list)
    height_m: Annotated[float, Field(ge=1.5, le=900)] | None = None
    method: Annotated[Method | None, BeforeValidator(_method)] = None
    behaviour: Annotated[Behaviour, BeforeValidator(lambda word: str(word).upper())] = "B"
    strength_loss: Annotated[float, Field(gt=0, lt=1)] = 0.2
    thresholds: Annotated[Literal["hazus", "special", "barbat", "trilinear"], AnyCase] = "hazus"
    collapse_rule: Annotated[CollapseRule, AnyCase] = "deviation"
    model_beta: Annotated[float, Field(ge=0, le=3)] = THRESHOLD_BETA
    median_factor: PositiveFloat = 1.0
    beta_factor: PositiveFloat = 1.0
    allow_implausible: bool = False
    capacity: Annotated[list[CapacityEntry], BeforeValidator(_listed)] = Field(default_factory=list)
    hazard: Demand | None = None

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if self.thresholds != "hazus" and (self.median_mm or self.median_drift):
            raise ValueError("thresholds and the medians say the same thing. Keep one")
        return self
