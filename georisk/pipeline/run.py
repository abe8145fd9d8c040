"""A whole run, from a study to a folder of results."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from georisk.errors import InputError
from georisk.outputs.geometry_types import layer_type
from georisk.outputs.geopackage import write_batches
from georisk.outputs.publish import publishing
from georisk.outputs.result import GEOPACKAGE, Result
from georisk.pipeline.analyses import with_analyses
from georisk.pipeline.batch import process_part
from georisk.pipeline.deliver import RUN_FILES, write_data, write_presentation
from georisk.pipeline.executor import InProcess, Report, silent
from georisk.pipeline.findings import check_assessed, conclude
from georisk.pipeline.gather import Gathered
from georisk.pipeline.join import join
from georisk.pipeline.plan import Plan, prepare
from georisk.study import Study


def run(study: Study | str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Result:
    """Assess a study, given as a ``Study`` or the path of its file.

    The results are written to the folder ``out``. Without one they are kept in a temporary
    folder for as long as the result object lives. Bad input raises ``InputError``.
    """
    plan = plan_of(study)
    if out is not None:
        return execute(plan, Path(out))
    folder = tempfile.mkdtemp(prefix="georisk-")
    try:
        result = execute(plan, Path(folder), pages=False)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    return result


def plan_of(study: Study | str | os.PathLike[str]) -> Plan:
    return with_analyses(prepare(study if isinstance(study, Study) else Study.load(study)))


def execute(plan: Plan, out: Path, report: Report = silent, pages: bool = True) -> Result:
    with publishing(out, inputs=plan.files, names=RUN_FILES) as folder:
        plan, misses = join(replace(plan, scratch=folder.parent), InProcess(report))
        if misses:
            raise InputError("\n".join(map(str, misses)))
        gathered = _stream_buildings(plan, folder, report)
        check_assessed(plan, gathered)
        report("Summing districts", 0, None)
        write_data(plan, conclude(plan, gathered), folder)
        report("Drawing the map and report", 0, None)
        write_presentation(folder, pages)
    return Result(out)


def _stream_buildings(plan: Plan, folder: Path, report: Report) -> Gathered:
    gathered = Gathered(plan)

    def batches() -> Iterator[pa.RecordBatch]:
        done = 0
        for part in plan.parts:
            for rows, sums in process_part(plan, part):
                gathered.add(sums)
                report("Assessing buildings", done := done + rows.num_rows, plan.buildings.rows)
                yield rows

    crs, kind = plan.buildings.crs, layer_type(plan.joins.wkb_types)
    write_batches(folder / GEOPACKAGE, "buildings", batches(), crs, kind)
    return gathered
