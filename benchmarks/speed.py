"""Time whole runs on synthetic provinces, beside the cost of merely copying their results.

python -m benchmarks.speed [--rows 100000 1000000 10000000] [--folder build/bench]
"""

import argparse
import json
import os
import platform
import shutil
import sys
from pathlib import Path

from benchmarks.measure import Cost, line, measure, python

MILLION = 1_000_000
VARIANTS = {
    "no_building_layer": ("typed", "[map]\nbuildings = false"),
    "uncertainty": ("surveyed", "[uncertainty]\nsamples = 200\nseed = 1"),
}


def province(folder: Path, rows: int) -> Path:
    folder /= str(rows)
    if not (folder / "typed.toml").exists():
        python("benchmarks.synthetic.region", folder, rows)
    for name, (base, more) in VARIANTS.items():
        (folder / f"{name}.toml").write_text(f"{(folder / f'{base}.toml').read_text()}\n{more}\n")
    return folder


def timed_run(folder: Path, study: str) -> Cost:
    """Run a study, then copy what it wrote; print both and their ratio."""
    out = folder / "out"
    cost = python("benchmarks.jobs", "run", folder / f"{study}.toml", out)
    floor = python("benchmarks.jobs", "copy", out / "results.gpkg", out / "copy.gpkg")
    print(f"\n{f'{study}, {int(folder.name):,} rows':<38}{cost}")
    for stage, figures in json.loads(cost.stdout).items():
        print(f"  {stage:<36}{line(*figures)}")
    print(f"{'copy floor':<38}{floor}")
    page_mb = (out / "map.html").stat().st_size / 1e6
    print(f"CPU over floor: {cost.cpu_s / floor.cpu_s:.2f}; map.html: {page_mb:.1f} MB", flush=True)
    shutil.rmtree(out)
    return cost


def variants(folder: Path, typed: Cost) -> None:
    names = ("no_building_layer", "surveyed", "return_periods", "uncertainty")
    costs = {name: timed_run(folder, name) for name in names}
    print(f"\neight return periods over one: {costs['return_periods'].cpu_s / typed.cpu_s:.2f}")
    print(f"200 samples add {costs['uncertainty'].cpu_s - costs['surveyed'].cpu_s:.0f} CPU s")


def workers(folder: Path) -> None:
    study, out, wall_s = folder / "surveyed.toml", folder / "out", []
    for count in (1, 2):
        cost = python("georisk", "run", study, "--out", out, "--workers", count)
        print(f"\n{f'{count} worker(s), surveyed, {int(folder.name):,}':<38}{cost}", flush=True)
        wall_s.append(cost.wall_s)
        shutil.rmtree(out)
    print(f"wall time of two workers over one: {wall_s[1] / wall_s[0]:.2f}")


def small_jobs(folder: Path) -> None:
    python("georisk", "example", "town", folder / "town")
    command = shutil.which("georisk", path=Path(sys.executable).parent)
    print(f"{'town':<38}{measure(command, 'run', folder / 'town/study.toml')}")
    shutil.rmtree(folder / "town")
    print(f"{'--help':<38}{measure(command, '--help').wall_s:22.2f} s")
    print(
        f"engine alone: {float(python('benchmarks.jobs', 'engine').stdout):,.0f} buildings a second"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, MILLION, 10 * MILLION])
    parser.add_argument("--folder", type=Path, default=Path("build/bench"))
    arguments = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    small_jobs(arguments.folder)
    typed = {}
    for rows in arguments.rows:
        folder = province(arguments.folder, rows)
        typed[rows] = timed_run(folder, "typed")
        if rows == MILLION:
            variants(folder, typed[rows])
        elif rows > MILLION and MILLION in typed:
            print(f"CPU over one million's: {typed[rows].cpu_s / typed[MILLION].cpu_s:.1f}")
    workers(province(arguments.folder, max(arguments.rows)))


if __name__ == "__main__":
    main()
