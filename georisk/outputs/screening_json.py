"""Screenings as plain data. Keys and verdict words are the same in every language."""

import math
from typing import Any

from georisk.screening.check import Check
from georisk.screening.demand import Case
from georisk.screening.findings import Finding
from georisk.screening.screen import Screening

FORMAT_VERSION = 1


def screenings_json(screenings: list[Screening], language: str | None) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "buildings": [_building(s, language or s.building.language) for s in screenings],
    }


def _building(screening: Screening, language: str) -> dict[str, Any]:
    building, demand = screening.building, screening.demand
    objective = screening.rules.objective[building.risk_category]
    return {
        "name": screening.name,
        "file": str(screening.path),
        **building.model_dump(include={"id", "lon", "lat", "type", "risk_category"}),
        "verdict": screening.verdict,
        "tier2_needed": screening.tier2_needed,
        "deficiencies": [finding.key for finding in screening.with_result("NC")],
        "unknown": [finding.key for finding in screening.with_result("U")],
        "warnings": screening.warnings(language),
        "assumptions": screening.assumptions(language),
        "seismicity": demand.seismicity,
        "objective": {earthquake: aim.performance for earthquake, aim in objective.items()},
        **{
            key: getattr(demand, key)
            for key in ("sds_g", "sd1_g", "period_s", "b1", "c", "k", "weight_kn")
        },
        "storeys": building.names.tolist(),
        "earthquakes": {case.earthquake: _case(case) for case in demand.cases},
        "items": {finding.key: _item(finding, language) for finding in screening.findings},
    }


def _case(case: Case) -> dict[str, Any]:
    keys = ("performance", "checklist", "sxs_g", "sx1_g", "sa_g", "general_sa_g", "base_shear_kn")
    return {
        **{key: getattr(case, key) for key in keys},
        "storey_force_kn": case.force_kn.tolist(),
        "storey_shear_kn": case.shear_kn.tolist(),
    }


def _item(finding: Finding, language: str) -> dict[str, Any]:
    return {
        "name": finding.item.name(language),
        "requirement": finding.item.text(finding.listing, language),
        "result": finding.result,
        "basis": finding.basis,
        "answer": finding.answer,
        "confirmed": finding.confirmed,
        "needs": finding.needs,
        "remark": finding.remark,
        "checks": [_check(check) for check in finding.checks],
    }


def _check(check: Check) -> dict[str, Any]:
    keys = ("formula", "earthquake", "direction", "places", "unit", "relation", "confirmed")
    return {
        **{key: getattr(check, key) for key in keys},
        "inputs": {name: values.tolist() for name, values in check.inputs.items()},
        # A storey with no wall has an infinite stress, which JSON cannot hold.
        "value": [value if math.isfinite(value) else None for value in check.value.tolist()],
        "limit": check.limit.tolist(),
        "passes": check.passes.tolist(),
    }
