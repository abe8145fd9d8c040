"""The job as pelicun's regional batch, with the Hazus tables of its own model library.

pelicun draws damage states where the others work out probabilities, so its totals carry sampling
error.
"""

import json
import math
from contextlib import chdir
from pathlib import Path

import pandas as pd

from benchmarks.measure import Cost, measure
from benchmarks.peers.environments import environment
from benchmarks.peers.job import OCCUPANCY, STATES, Headline, Job

VERSION = "3.10.0"
LEAST_DRAWS = 100

_HEIGHTS = {"L": "Low-Rise", "M": "Mid-Rise", "H": "High-Rise"}


def write(job: Job, folder: Path) -> None:
    buildings = job.buildings.set_index("id")
    kind = buildings["building_type"].str.extract("^(?P<system>.+?)(?P<height>[LMH])?$")
    inventory = {
        "Longitude": buildings["lon"],
        "Latitude": buildings["lat"],
        "StructureType": kind["system"],
        "HeightClass": kind["height"].fillna("L").map(_HEIGHTS),
        "DesignLevel": buildings["design_level"].str.title() + "-Code",
        "OccupancyClass": OCCUPANCY,
        "ReplacementCost": buildings["value"],
    }
    pd.DataFrame(inventory).to_csv(folder / "buildings.csv")

    (folder / "sites").mkdir()
    names = [f"{number}.csv" for number in job.sites.index]
    grid = {"GP_file": names, "Longitude": job.sites["lon"], "Latitude": job.sites["lat"]}
    pd.DataFrame(grid).to_csv(folder / "sites/grid.csv", index=False)
    for name, pga_g in zip(names, job.pga_g.T, strict=True):
        (folder / "sites" / name).write_text("\n".join(["PGA", *map(str, pga_g)]), "utf-8")
    (folder / "job.json").write_text(json.dumps(_settings(len(job.pga_g)), indent=2), "utf-8")


def _settings(fields: int) -> dict[str, object]:
    """Paths start from the folder of results, which lies beside the inputs."""
    draws = fields * math.ceil(LEAST_DRAWS / fields)
    steps = {
        "Assets": {"pathToSource": "../pelicun", "assetSourceFile": "buildings.csv"},
        "RegionalMapping": {"neighbors": 1, "samples": draws},
        "DL": {"DL_Method": "Hazus Earthquake - Buildings", "Realizations": draws},
    }
    event = {"eventFilePath": "../pelicun/sites", "eventFile": "grid.csv", "units": {"PGA": "g"}}
    return {
        "RegionalEvent": event,
        "Applications": {name: {"Buildings": {"ApplicationData": v}} for name, v in steps.items()},
    }


def run(inputs: Path, environments: Path, out: Path) -> tuple[Cost, Headline]:
    command = environment(environments, "pelicun", VERSION).with_name("pelicun")
    with chdir(out):
        cost = measure(command, "regional_sim", inputs / "job.json", "--num-cores", 1)
    values = pd.read_csv(inputs / "buildings.csv", index_col=0)["ReplacementCost"]
    ratios = pd.read_csv(out / "repair_costs.csv", index_col=0).mean(axis=1)
    # Its fifth state is the share of the complete state that collapses.
    complete = pd.read_csv(out / "damage.csv", index_col=0) >= len(STATES)
    return cost, Headline((ratios * values).sum(), complete.mean(axis=1).sum())
