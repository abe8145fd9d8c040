import contextlib
import tomllib
from pathlib import Path

import pytest

import georisk
from georisk.outputs.styles import finish_geopackage

LAYERS = Path(__file__).resolve().parents[2] / "layers"


@pytest.fixture(scope="session")
def everything(tmp_path_factory):
    """The synthetic town, with every part of a study switched on."""
    folder = tmp_path_factory.mktemp("everything")
    hospital = (LAYERS / "hospital" / "building.toml").read_text(encoding="utf-8")
    (folder / "hospital.toml").write_text(
        hospital.replace('name = "Five-storey', 'id = "B0007"\nname = "Five-storey'), "utf-8"
    )
    town = tomllib.loads((LAYERS / "town" / "study.toml").read_text(encoding="utf-8"))
    option = {"name": "Ring beam", "type": "URM", "to_type": "RM1", "cost_per_m2": 300_000}
    cheaper = {"name": "Mesh", "to_design_level": "low", "cost_per_m2": 200_000}
    town |= {
        "hazard": [
            town["hazard"] | {"name": "rare", "return_period": 1000},
            {"name": "frequent", "return_period": 100, "mmi": 6.5},
        ],
        "rates": {"us_table": True, "per_usd": 3000},
        "retrofit": {"budget": 2e9, "option": [option, option | cheaper]},
        "uncertainty": {"samples": 20},
        "facilities": {"path": folder / "hospital.toml"},
    }
    with contextlib.chdir(LAYERS / "town"):
        result = georisk.run(georisk.Study(**town), folder / "results")
    finish_geopackage(result)
    return result
