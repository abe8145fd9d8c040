"""Hold georisk to the expected results of OpenQuake's own scenario cases.

    python -m benchmarks.openquake_cases [WHEEL]

Without WHEEL, pip downloads the engine's (80 MB). Its test data are unzipped to a temporary folder
and removed afterwards. The engine, which is under the AGPL, is neither installed nor run.
"""

import ast
import configparser
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

import georisk

ENGINE = "openquake-engine==3.26.2"
DATA = "openquake/qa_tests_data"
TOLERANCE = 1e-4
SAMPLED_TOLERANCE = 0.01
"""Of an asset's buildings, where the engine draws whole buildings at random."""

_LOSS = {"loss_value": "loss_structural"}
_PEOPLE = {"homeless": "displaced", "fatalities": "deaths"}
_STATES = {"no_damage": "n_none", "uninhabitable": "n_moderate", "collapsed": "n_complete"}
_TWO_STATES = {"no_damage": "n_none", "LS1": "n_moderate", "LS2": "n_complete"}


class Case(NamedTuple):
    """``columns`` gives our name for each figure of the expected file."""

    job: str
    expected: str
    columns: dict[str, str]
    sampled: bool = False


CASES = (
    Case("scenario_risk/case_2/job_risk.ini", "agg.csv", _LOSS),
    Case("scenario_risk/case_9/job.ini", "aggrisk.csv", _LOSS),
    Case(
        "scenario_risk/case_11/job.ini",
        "avg_losses-rlz-000_443.csv",
        {"occupants": "deaths", "residents": "displaced"},
    ),
    Case("scenario_damage/case_2/job_risk.ini", "dmg_by_asset.csv", _TWO_STATES, sampled=True),
    Case("scenario_damage/case_3/job_risk.ini", "dmg_by_asset.csv", _TWO_STATES, sampled=True),
    Case(
        "scenario_damage/case_17/job_no_time_event.ini",
        "avg_damages-rlz-000_no_time_event.csv",
        _STATES | _PEOPLE,
    ),
    Case(
        "scenario_damage/case_17/job_time_event_day.ini",
        "avg_damages-rlz-000_time_event_day.csv",
        _STATES | _PEOPLE,
    ),
    Case("scenario_damage/case_18/job.ini", "aggrisk.csv", _STATES | _PEOPLE),
)


def unpack(wheel: Path, folder: Path) -> Path:
    """Unzip the cases' data, and no code."""
    folders = {str(Path(DATA, case.job).parents[up].as_posix()) for case in CASES for up in (0, 1)}
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            parent = name.rpartition("/")[0].removesuffix("/expected")
            if parent in folders and name.endswith((".ini", ".xml", ".csv")):
                archive.extract(name, folder)
    return folder / DATA


def read_job(path: Path) -> dict[str, str]:
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(path, encoding="utf-8")
    return {key: value for section in parser.values() for key, value in section.items()}


def _points(text: str) -> list[list[float]]:
    return [[float(number) for number in pair.split()] for pair in text.split(",")]


def study_of(job: dict[str, str], folder: Path) -> georisk.Study:
    """The study that names the job's files, unchanged."""
    models = [job[k] for k in job if k.endswith(("fragility_file", "vulnerability_file"))]
    consequences = ast.literal_eval(job.get("consequence_file", "{}")).get("taxonomy", [])
    models += [consequences] if isinstance(consequences, str) else consequences
    hazard: dict[str, Any] = {
        "gmfs": folder / job["gmfs_csv"],
        "sites": _points(job["sites"]) if "sites" in job else folder / job["sites_csv"],
        "max_distance_m": 1000 * float(job.get("asset_hazard_distance", 15)),
    }
    columns = {"occupants": job["time_event"]} if "time_event" in job else {}
    mapping = [folder / job[key] for key in job if key == "taxonomy_mapping_csv"]
    return georisk.Study(
        buildings={"path": folder / job["exposure_file"], "columns": columns},
        hazard=hazard,
        model={"typologies": [folder / name for name in models], "mapping": mapping},
    )


def errors(case: Case, data: Path) -> Iterator[float]:
    """The relative error of each expected figure. Where that is zero, the error is absolute."""
    folder, job = (data / case.job).parent, read_job(data / case.job)
    found = georisk.run(study_of(job, folder)).buildings.set_index("building_id")
    if "region" in job:
        found = found[found.within(shapely.Polygon(_points(job["region"])))]
    found = found.assign(
        **{f"n_{c[2:]}": found[c] * found["count"] for c in found.filter(regex="^p_")}
    )
    expected = pd.read_csv(folder / "expected" / case.expected, skiprows=1)
    expected.columns = [name.removeprefix("structural-") for name in expected.columns]
    for _, row in expected.iterrows():
        assets = found.loc[[row["asset_id"]]] if "asset_id" in row else found
        for theirs, ours in case.columns.items():
            wanted = row[theirs if theirs in row else f"{theirs}_value"]
            scale = assets["count"].sum() if case.sampled else wanted or 1
            yield abs(assets[ours].sum(skipna=False) - wanted) / scale


def check(case: Case, data: Path) -> tuple[int, float, bool]:
    """How many figures were compared, the worst error, and whether the case passes."""
    found = list(errors(case, data))
    worst = float(np.max(found))
    return len(found), worst, worst <= (SAMPLED_TOLERANCE if case.sampled else TOLERANCE)


def _download(folder: Path) -> Path:
    options = ["--quiet", "--no-deps", "--only-binary", ":all:", "--dest", str(folder)]
    subprocess.run([sys.executable, "-m", "pip", "download", *options, ENGINE], check=True)
    return next(folder.glob("*.whl"))


def main(arguments: list[str]) -> int:
    with tempfile.TemporaryDirectory() as name:
        data = unpack(Path(arguments[0]) if arguments else _download(Path(name)), Path(name))
        results = [check(case, data) for case in CASES]
    for case, (figures, worst, passed) in zip(CASES, results, strict=True):
        print(f"{case.job:48} {figures:3} figures, worst {worst:.1e}  {'ok' if passed else 'MISS'}")
    return int(not all(passed for _, _, passed in results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
