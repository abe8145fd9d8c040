"""Write the job in each tool's own format.

python -m benchmarks.peers.inputs FOLDER ROWS FIELDS
"""

import shutil
import sys
from pathlib import Path

from benchmarks.peers import with_georisk, with_openquake, with_pelicun
from benchmarks.peers.job import generate

_WRITERS = {
    "georisk": with_georisk.write,
    "openquake": with_openquake.write,
    "pelicun": with_pelicun.write,
}


def write_inputs(folder: Path, rows: int, fields: int) -> None:
    job = generate(folder / "region", rows, fields)
    for name, write in _WRITERS.items():
        shutil.rmtree(folder / name, ignore_errors=True)
        (folder / name).mkdir()
        write(job, folder / name)


if __name__ == "__main__":
    write_inputs(Path(sys.argv[1]), *map(int, sys.argv[2:]))
