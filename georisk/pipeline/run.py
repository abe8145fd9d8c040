"""A whole run, from a study to a folder of results."""

import os
import shutil
import tempfile
import weakref
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path

from georisk.errors import InputError
from georisk.outputs.publish import publishing
from georisk.outputs.result import Result
from georisk.pipeline.analyses import with_analyses
from georisk.pipeline.buildings import to_geopackage, to_geoparquet
from georisk.pipeline.checkpoints import resumable
from georisk.pipeline.cluster import dask_crew
from georisk.pipeline.deliver import RUN_FILES, check_replaceable, write_data, write_presentation
from georisk.pipeline.executor import Crew, Executor, Report, in_process, silent
from georisk.pipeline.findings import check_assessed, conclude
from georisk.pipeline.join import join
from georisk.pipeline.plan import Plan, prepare
from georisk.pipeline.provenance import fingerprint, provenance
from georisk.study import Study


def run(
    study: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Assess a study, given as a ``Study`` or the path of its file.

    The results are written to the folder ``out``. Without one they are kept in a temporary
    folder for as long as the result object lives. ``workers`` starts that many Dask processes on
    this machine; ``scheduler`` is the address of a Dask cluster. Bad input raises ``InputError``.
    """
    plan = plan_of(study)
    with crew_of(workers, scheduler) as crew:
        if out is not None:
            return execute(plan, Path(out), crew=crew)
        folder = tempfile.mkdtemp(prefix="georisk-")
        try:
            result = execute(plan, Path(folder), pages=False, crew=crew)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
    weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    return result


def crew_of(workers: int | None, scheduler: str | None) -> AbstractContextManager[Crew | None]:
    if workers is None and scheduler is None:
        return nullcontext()
    if workers is not None and (scheduler is not None or workers < 1):
        raise InputError("Give either a number of workers, one or more, or a scheduler's address.")
    return dask_crew(workers, scheduler)


def plan_of(study: Study | str | os.PathLike[str]) -> Plan:
    study = study if isinstance(study, Study) else Study.load(study)
    return with_analyses(prepare(study.settings, study.path))


def execute(
    plan: Plan, out: Path, report: Report = silent, pages: bool = True, crew: Crew | None = None
) -> Result:
    """Without ``pages``, only the data are written. A ``crew`` works outside this process."""
    in_parts = crew is not None or plan.settings.output.buildings == "geoparquet"
    with publishing(out, inputs=plan.files, names=RUN_FILES) as folder, ExitStack() as stack:
        check_replaceable(out)
        record = provenance(plan)
        saved = stack.enter_context(resumable(out, fingerprint(plan, record))) if in_parts else None
        executor = Executor(report, crew or in_process, saved)
        plan = replace(plan, scratch=saved.folder if saved else folder.parent)
        plan, misses = join(plan, executor)
        if misses:
            raise InputError("\n".join(map(str, misses)))
        if in_parts:
            gathered = to_geoparquet(plan, folder, executor)
        else:
            gathered = to_geopackage(plan, folder, report)
        check_assessed(plan, gathered)
        report("Summing districts", 0, None)
        findings = conclude(plan, gathered)
        findings.summary |= record
        write_data(plan, findings, folder)
        report("Drawing the map and report", 0, None)
        write_presentation(folder, pages)
    return Result(out)
