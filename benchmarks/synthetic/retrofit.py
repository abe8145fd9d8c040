"""Rebuild the synthetic `retrofit` example: ``python -m benchmarks.synthetic.retrofit``."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.synthetic.files import write_layer
from benchmarks.synthetic.town import Town, make_town

EXAMPLE = Path(__file__).resolve().parents[2] / "layers" / "retrofit"
POOR_SHARE = {"kayu": 0.5, "bata tanpa tulangan": 0.35}  # invented
OTHERS_POOR_SHARE = 0.1
M2_PER_PERSON = 22


def houses(town: Town) -> pd.DataFrame:
    """The town's houses, as a door-to-door register would list them."""
    rng = np.random.default_rng(0)
    homes = town.buildings[town.buildings["use"] == "residential"]
    sites = homes.representative_point()
    soil = sites.to_frame("geometry").sjoin(town.soil, predicate="within")["site_class"]
    degrees, area_m2 = sites.to_crs("EPSG:4326"), homes.area * homes["storeys"]
    poor = rng.random(len(homes)) < homes["type"].map(POOR_SHARE).fillna(OTHERS_POOR_SHARE)
    return pd.DataFrame(
        {
            "id": homes["id"],
            "lon": degrees.x.round(5),
            "lat": degrees.y.round(5),
            "type": homes["type"].replace("beton bertulang dengan dinding pengisi", "C3"),
            "storeys": homes["storeys"],
            "floor_area_m2": area_m2.round().astype(int),
            "occupants": 1 + rng.poisson(area_m2 / M2_PER_PERSON).clip(max=9),
            "site_class": soil,
            "low_income": np.where(poor, "yes", "no"),
        }
    )


def write_example(folder: Path, town: Town) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    houses(town).to_csv(folder / "synthetic_houses.csv", index=False, lineterminator="\n")
    write_layer(folder / "districts.gpkg", town.districts.drop(columns="population"))
    (folder / "study.toml").write_bytes((EXAMPLE / "study.toml").read_bytes())


if __name__ == "__main__":
    write_example(EXAMPLE, make_town())
