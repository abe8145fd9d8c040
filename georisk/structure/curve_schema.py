"""The keys of a typology file that gives curves, and the typology that they describe."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from georisk.settings import AnyCase, Section
from georisk.shaking import is_acceleration, measure_name
from georisk.structure.typology_schema import _base, _design_level
from georisk.study.values import OneOrMore
from georisk.vulnerability.curve_checks import check_scale, check_table
from georisk.vulnerability.curve_typology import CurveTypology, Ratio
from georisk.vulnerability.curves import CurveSet, Lognormal, Tabulated
from georisk.vulnerability.equivalent_pga import equivalent_pga_typology
from georisk.vulnerability.fragility import DAMAGE_STATES

_OWN_KEYS = {"measure", "fragility", "loss", "contents"}


def is_curve_settings(settings: Mapping[str, Any]) -> bool:
    return any(key.strip().lower() in _OWN_KEYS for key in settings)


def _measure(text: str) -> str:
    name = measure_name(text)
    if name != "mmi" and not is_acceleration(name):
        raise ValueError(f'\'{text}\' is not a measure. Write "PGA", "MMI" or such as "SA(0.3)"')
    return name


def _four(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value] * 4


_FOUR = Field(min_length=4, max_length=4)
_Beta = Annotated[float, Field(gt=0, le=3)]
_Values = list[NonNegativeFloat]


def _table(levels: list[float], values: list[float]) -> Tabulated:
    check_table(levels, values)
    return Tabulated(tuple(levels), tuple(values))


def _one_form(section: Section, *tabulated: str) -> None:
    given = {key for key in ("median", "beta", *tabulated) if getattr(section, key) is not None}
    if given not in ({"median", "beta"}, set(tabulated)):
        raise ValueError(f"give median and beta; or else {', '.join(tabulated)}")


class FragilityCurves(Section):
    """Lognormal, or tabulated. ``loss_ratio`` is the cost of repair in each state."""

    median: Annotated[list[PositiveFloat], _FOUR] | None = None
    beta: Annotated[list[_Beta], _FOUR, BeforeValidator(_four)] | None = None
    levels: _Values | None = None
    slight: _Values | None = None
    moderate: _Values | None = None
    extensive: _Values | None = None
    complete: _Values | None = None
    loss_ratio: Annotated[list[Annotated[float, Field(ge=0, le=1)]], _FOUR] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _one_form(self, "levels", *DAMAGE_STATES)
        for key in ("median", "loss_ratio"):
            if any(low > high for low, high in pairwise(getattr(self, key) or ())):
                raise ValueError(f"{key} must rise from slight to complete. Give it in that order")
        self.curves()
        return self

    def curves(self) -> tuple[Lognormal | Tabulated, ...]:
        if self.median and self.beta:
            return tuple(map(Lognormal, self.median, self.beta))
        return tuple(_table(self.levels or [], getattr(self, state)) for state in DAMAGE_STATES)


class LossCurve(Section):
    """The mean loss as a share of value: in the shape of a lognormal curve, or tabulated."""

    median: PositiveFloat | None = None
    beta: _Beta | None = None
    levels: _Values | None = None
    ratio: _Values | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _one_form(self, "levels", "ratio")
        self.curve()
        return self

    def curve(self) -> Lognormal | Tabulated:
        if self.median and self.beta:
            return Lognormal(self.median, self.beta)
        return _table(self.levels or [], self.ratio or [])


class CurveFile(Section):
    """``base`` is the Hazus type that supplies rates of casualty, collapse and debris."""

    format_version: Literal[1] = 1
    name: Annotated[str, AfterValidator(str.strip), Field(min_length=1)]
    measure: Annotated[str, AfterValidator(_measure)]
    base: Annotated[str, BeforeValidator(_base)] | None = None
    design_level: Annotated[str, BeforeValidator(_design_level)] | None = None
    replaces_base: bool = False
    language: Annotated[Literal["en", "id"], AnyCase] = "en"
    checked: str = ""
    assumed: Annotated[list[str], OneOrMore] = Field(default_factory=list)
    median_factor: PositiveFloat = 1.0
    beta_factor: PositiveFloat = 1.0
    fragility: FragilityCurves | None = None
    loss: LossCurve | None = None
    contents: LossCurve | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.replaces_base and not (self.base and self.design_level):
            raise ValueError("replaces_base needs base and design_level. Add them")
        if self.loss and self.fragility and self.fragility.loss_ratio:
            raise ValueError("[loss] and fragility.loss_ratio say the same thing. Keep one")
        if not (self.loss or self._fragility()):
            raise ValueError(
                "no curves are given. Add [fragility] or [loss]; or for those of Hazus, give "
                'measure = "PGA" with base and design_level'
            )
        for curves in self.typology().curve_sets:
            check_scale(curves)
        return self

    def _fragility(self) -> CurveSet | None:
        if self.fragility:
            return CurveSet(self.measure, self.fragility.curves())
        if self.measure == "pga" and self.base and self.design_level and not self.loss:
            return equivalent_pga_typology(self.base, self.design_level).fragility
        return None

    def typology(self) -> CurveTypology:
        fragility = self._fragility()
        ratios = {
            name: Ratio(CurveSet(self.measure, (section.curve(),), ("loss",)))
            for name, section in (("loss", self.loss), ("contents", self.contents))
            if section
        }
        if fragility and self.fragility and self.fragility.loss_ratio:
            ratios["loss"] = Ratio(fragility, tuple(self.fragility.loss_ratio))
        given = CurveTypology(
            self.name, fragility, ratios, self.base, self.design_level, self.checked
        )
        return given.scaled(self.median_factor, self.beta_factor)
