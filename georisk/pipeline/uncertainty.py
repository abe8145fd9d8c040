"""Percentiles of loss, heavy damage and deaths under a study's main hazard."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from georisk.arrays import Floats, Ints
from georisk.exposure.mixtures import BANDS, Mixtures
from georisk.hazard.intensity import MEASURES
from georisk.messages import Note
from georisk.pipeline.analysis import Assessed, Findings
from georisk.pipeline.plan import Plan
from georisk.uncertainty.draws import Draws, default
from georisk.uncertainty.ladder import FIGURES
from georisk.uncertainty.sampler import Rows, Sampled, Sampling, distinct, sample
from georisk.uncertainty.shares import Blends, drawn_shares, survey_counts

PERCENTILES = {"p05": 5, "p50": 50, "p95": 95}

_DEVIATION_STEP = 0.05  # a map's deviations are rounded, so that its cells can share tables
_LARGEST_CORRECTION = 1.1
_NOTABLE_DRIFT = 1.25
_FEW_BUILDINGS = 50
_SAME = 1e-4  # the tables hold single precision

Partial = tuple[Sampled, Counter[str]]
"""The sums, and the number of assessed rows to which each remark applies."""


def uncertainty_analysis(plan: Plan) -> "Ranges":
    section, hazard = plan.settings.uncertainty, plan.settings.hazard[0]
    assert section is not None
    chosen = section.between_event is not None or section.within_event is not None
    fixed = not chosen and (hazard.form == "rock" or hazard.return_period is not None)

    def setting(name: str) -> float:
        value = getattr(section, name)
        return default(name) if value is None else float(value)

    return Ranges(
        Draws(section.samples, section.seed),
        "chosen" if chosen else "fixed" if fixed else "default",
        0.0 if fixed else setting("between_event"),
        0.0 if fixed else setting("within_event"),
        setting("correlation_range_km"),
        setting("model_error"),
        section.survey_error,
    )


@dataclass(frozen=True)
class Ranges:
    """``shaking`` says where the deviations came from. Only the default yields to a map's own."""

    draws: Draws
    shaking: str
    between_event: float
    within_event: float
    correlation_range_km: float
    model_error: float
    survey_error: bool

    @property
    def deviation(self) -> float:
        return float(np.hypot(self.between_event, self.within_event))

    @property
    def between_share(self) -> float:
        return (self.between_event / self.deviation) ** 2 if self.deviation else 1.0

    def batch(self, plan: Plan, assessed: Assessed) -> tuple[dict[str, Any], Partial]:
        portfolio, main, places = assessed.portfolio, assessed.main, assessed.places
        lon, lat, shaking = places["lon"].copy(), places["lat"].copy(), main.site.shaking
        amounts = [
            np.where(np.isnan(main.assessment.columns[name]), 0, getattr(portfolio, amount))
            for name, amount in FIGURES.items()
        ]
        done = main.assessment.assessed
        mapped = self._map_deviations(plan, lon, lat)
        usual = 0.0 if shaking.realisations else self.deviation
        deviations = np.where(np.isnan(mapped), usual, mapped)
        rows = Rows(lon, lat, places["district"].copy(), deviations, np.array(amounts))
        blends = _blends(plan, assessed, self.draws) if self.survey_error else None
        sampling = Sampling(
            self.draws, self.between_share, self.correlation_range_km, self.model_error
        )
        remarks = {
            "mapped": ~np.isnan(mapped[:, 0]),
            "supplied": shaking.realisations is not None,
            "placeless": np.isnan(lon) & deviations.any(axis=1),
            "surveyed": blends is not None and blends.of_row >= 0,
            "given_response": portfolio.sd_mm is not None and ~np.isnan(portfolio.sd_mm),
        }
        counts = Counter({name: int((done & found).sum()) for name, found in remarks.items()})
        return {}, (sample(portfolio, shaking, rows, blends, plan.rules, sampling), counts)

    def _map_deviations(self, plan: Plan, lon: Floats, lat: Floats) -> Floats:
        """(n, 3), NaN where the map gives none. A measure without its own takes another's."""
        hazard = next(iter(plan.hazards.values()))
        given = hazard.log_deviation(lon, lat) if self.shaking == "default" else {}
        frame = pd.DataFrame(given, range(len(lon)), list(MEASURES), float)
        values = frame.where(frame >= 0).ffill(axis=1).bfill(axis=1).to_numpy()
        return np.rint(values / _DEVIATION_STEP) * _DEVIATION_STEP

    def merge(self, first: Partial, second: Partial) -> Partial:
        return first[0].plus(second[0]), first[1] + second[1]

    def finish(self, plan: Plan, merged: Partial, findings: Findings) -> None:
        sampled, counts = merged
        if not counts["supplied"]:
            sampled = _corrected(sampled, findings.districts[-1])
        for level, frame in zip(plan.districts.levels, findings.districts, strict=True):
            _add_percentiles(frame, sampled.regrouped(level.of_finest[sampled.districts]))
        totals, figures = findings.summary["totals"], {}
        for name, samples in zip(FIGURES, sampled.sums.sum(axis=0), strict=True):
            known = totals[name] is not None
            for end, value in zip(PERCENTILES, _percentiles(samples).tolist(), strict=True):
                totals[f"{name}_{end}"] = value if known else None
            mean = float(samples.mean()) if known else None
            figures[name] = {"expected": totals[name], "sample_mean": mean}
        shaking = "supplied" if counts["supplied"] else "map" if counts["mapped"] else self.shaking
        set_here = shaking not in ("supplied", "map")
        findings.summary["uncertainty"] = {
            "samples": self.draws.samples,
            "seed": self.draws.seed,
            "hazard": next(iter(plan.hazards)),
            "shaking": shaking,
            "between_event": self.between_event if set_here else None,
            "within_event": self.within_event if set_here else None,
            "correlation_range_km": self.correlation_range_km,
            "model_error": self.model_error,
            "survey_error": bool(counts["surveyed"]),
            "figures": figures,
        }
        findings.notes += self._assumptions(plan, shaking, counts) + _cautions(findings, figures)

    def _assumptions(self, plan: Plan, shaking: str, counts: Counter[str]) -> list[Note]:
        name = next(iter(plan.hazards.values())).name
        scattered = shaking == "map" or (shaking != "supplied" and self.deviation > 0)
        terms = {"between": self.between_event, "within": self.within_event}
        on_map = {"rows": counts["mapped"], "between": self.between_share, "other": self.deviation}
        model = {"deviation": self.model_error, "correlation": default("model_correlation")}
        notes: list[tuple[object, str, dict[str, Any]]] = [
            (True, "ranges", {**vars(self.draws), "hazard": name}),
            (shaking in ("default", "chosen"), f"shaking_{shaking}", terms),
            (shaking in ("fixed", "supplied"), f"shaking_{shaking}", {}),
            (shaking == "map", "shaking_map", on_map),
            (scattered, "correlation", {"range_km": self.correlation_range_km}),
            (counts["placeless"], "placeless", {"rows": counts["placeless"]}),
            (counts["given_response"], "given_response", {"rows": counts["given_response"]}),
            (True, "model" if self.model_error else "no_model", model),
            (scattered or self.model_error, "betas", {"least": default("least_beta_share")}),
            (counts["surveyed"], "survey", {"rows": counts["surveyed"]}),
            (True, "left_out", {}),
        ]
        return [Note(f"uncertainty.{key}", values) for applies, key, values in notes if applies]


def _blends(plan: Plan, assessed: Assessed, draws: Draws) -> Blends | None:
    mixtures, recipe = plan.joins.mixtures, assessed.stock.recipe
    if mixtures is None or plan.survey is None:
        return None
    rows = np.flatnonzero((recipe >= 0) & ~np.isnan(mixtures.sample_size[recipe]))
    if not rows.size:
        return None
    typology = _typology_of_terms(plan, assessed, mixtures)[:, rows]
    blend, first = distinct(recipe[rows], *typology)
    of_row = np.full(len(recipe), -1)
    of_row[rows] = blend
    recipes, mixture = np.unique(recipe[rows[first]], return_inverse=True)
    parents = [level.of_finest for level in plan.districts.levels]
    prior_weight = plan.survey.section.prior_weight
    drawn = np.empty((len(recipes), len(mixtures.terms), draws.samples), np.float32)
    for band in np.unique(recipes % BANDS):
        shares, size = mixtures.shares[band::BANDS].toarray(), mixtures.sample_size[band::BANDS]
        counts = survey_counts(shares, size, parents, prior_weight)
        wanted = recipes % BANDS == band
        drawn[wanted] = drawn_shares(counts, parents, prior_weight, recipes[wanted] // BANDS, draws)
    return Blends(of_row, typology[:, first].T, mixture, mixtures.shares[recipes].toarray(), drawn)


def _typology_of_terms(plan: Plan, assessed: Assessed, mixtures: Mixtures) -> Ints:
    """The portfolio's typology that each row would be, were it of each term: (terms, n).

    A surveyed type takes the height and age of the building that borrows it. -1 is none.
    """
    stock, (recipes, terms) = assessed.stock, mixtures.shares.shape
    keys = sorted({(kind.type, kind.level) for kind in assessed.classes.kinds})
    number = {key: index + 1 for index, key in enumerate(keys)}
    found = np.empty((terms, len(stock.recipe)), np.int32)
    for term in range(terms):
        layout = (np.ones(recipes), np.full(recipes, term), np.arange(recipes + 1))
        pure = replace(mixtures, shares=sparse.csr_array(layout, (recipes, terms)))
        written = {name: getattr(stock, name).copy() for name in ("status", "flags", "recipe")}
        spare = replace(stock, origins=dict(stock.origins), **written)
        classes = plan.describer.classify(spare, assessed.places["district"], pure, Counter())
        numbers = np.array([number.get((kind.type, kind.level), 0) for kind in classes.kinds])
        found[term] = np.rint(classes.shares @ numbers) - 1
    return found


def _corrected(sampled: Sampled, finest: pd.DataFrame) -> Sampled:
    """Scale out the small error of the tables, which shows where nothing is sampled."""
    frame = finest.iloc[sampled.districts]
    expected, plain = frame[list(FIGURES)].fillna(0).to_numpy(), sampled.plain
    ratio = np.divide(expected, plain, out=np.ones_like(plain), where=plain > 0)
    ratio = ratio.clip(1 / _LARGEST_CORRECTION, _LARGEST_CORRECTION)
    sums = sampled.sums * ratio[..., np.newaxis]
    for figure, whole in enumerate(("value", "assessed")):
        sums[:, figure] = np.fmin(sums[:, figure], frame[[whole]].to_numpy())
    return sampled._replace(sums=sums)


def _percentiles(samples: Floats) -> Floats:
    """Each sample stands at the middle of its slice of probability, as it was drawn."""
    return np.percentile(samples, list(PERCENTILES.values()), axis=-1, method="hazen")


def _add_percentiles(frame: pd.DataFrame, sampled: Sampled) -> None:
    for figure, name in enumerate(FIGURES):
        for end, values in zip(PERCENTILES, _percentiles(sampled.sums[:, figure]), strict=True):
            column = np.full(len(frame), np.nan)
            column[sampled.districts] = values
            frame[f"{name}_{end}"] = np.where(frame[name].isna(), np.nan, column)


def _cautions(findings: Findings, figures: dict[str, dict[str, Any]]) -> list[Note]:
    totals, finest, notes = findings.summary["totals"], findings.districts[-1], []
    for name, found in figures.items():
        if not found["expected"]:
            continue
        ratio = found["sample_mean"] / found["expected"]
        if not 1 / _NOTABLE_DRIFT < ratio < _NOTABLE_DRIFT:
            notes.append(Note("uncertainty.drift", {"figure": name, "ratio": ratio}, True))
        if _outside(totals, name):
            notes.append(Note("uncertainty.outside", {"figure": name}, True))
        elif count := int(_outside(finest, name).sum()):
            notes.append(Note("uncertainty.districts_outside", {"figure": name, "count": count}))
    if count := int(finest["assessed"].between(0, _FEW_BUILDINGS, inclusive="neither").sum()):
        notes.append(Note("uncertainty.few", {"count": count, "limit": _FEW_BUILDINGS}, True))
    return notes


def _outside(results: Any, name: str) -> Any:
    low, expected, high = (results[f"{name}{end}"] for end in ("_p05", "", "_p95"))
    return (expected < low * (1 - _SAME)) | (expected > high * (1 + _SAME))
