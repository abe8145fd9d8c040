"""How far a 5 % survey leaves district losses from those of the fully known synthetic town.

python -m benchmarks.survey_error [TOWNS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import georisk
from benchmarks.synthetic.town import make_town, write_known_town, write_town

LEVELS = ("districts", "districts_kecamatan")


def errors(seed: int, folder: Path) -> dict[str, np.ndarray]:
    """Relative errors of building loss by level, and the share of survey rows joined rightly."""
    town = make_town(seed)
    write_town(folder / "surveyed", town)
    write_known_town(folder / "known", town)
    surveyed, known = georisk.run(folder / "surveyed"), georisk.run(folder / "known")
    ours, truth = (
        {level: result.table(level)["loss_building"].to_numpy() for level in LEVELS}
        for result in (surveyed, known)
    )
    found = {level: ours[level] / truth[level] - 1 for level in LEVELS}
    found["town"] = np.array([ours["districts"].sum() / truth["districts"].sum() - 1])
    joined = surveyed.buildings.query("type_source == 'survey'")["building_id"]
    return found | {"joined_rightly": joined.isin(town.surveyed_ids).to_numpy()}


def main(towns: int = 10) -> None:
    with tempfile.TemporaryDirectory() as folder:
        runs = [errors(seed, Path(folder) / str(seed)) for seed in range(1, towns + 1)]
    pooled = {name: np.concatenate([run[name] for run in runs]) for name in runs[0]}
    print(f"survey rows on the right footprint: {pooled.pop('joined_rightly').mean():.0%}")
    print(f"{'level':<22}{'mean':>8}{'median size':>13}{'90th percentile':>17}")
    for level, error in pooled.items():
        median, high = np.percentile(np.abs(error), [50, 90])
        print(f"{level:<22}{error.mean():>8.1%}{median:>13.1%}{high:>17.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
