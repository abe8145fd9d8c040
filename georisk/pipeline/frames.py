"""Wire the frame analyses: from a frame file to published curves, pages and a typology."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from georisk.errors import InputError, located
from georisk.outputs import ida_files, pushover_files
from georisk.outputs.publish import publishing
from georisk.settings import read_toml, validate
from georisk.structure.dynamic.analysis import analyse_records
from georisk.structure.dynamic.engines import FrameRunner
from georisk.structure.dynamic.records import read_record, record_files
from georisk.structure.dynamic.settings import IdaSettings
from georisk.structure.dynamic.subject import frame_subject, typology_subject
from georisk.structure.frame.analysis import Report, analyse_frame
from georisk.structure.frame.description import Building
from georisk.structure.frame.file import FrameFile, load_frame
from georisk.structure.frame.gravity import stand
from georisk.structure.frame.pushover import AXES, plan_angle_deg
from georisk.structure.typology_file import LoadedTypology, load_typology

KEPT_RUNS = "kept_runs"


@dataclass(frozen=True)
class Published:
    """``result`` has a ``typology``, or else a ``problem`` that says why none was written."""

    result: dict[str, Any]
    out: Path
    language: str


def default_out(path: Path, command: str) -> Path:
    return path.with_name(f"{path.stem}-{command}")


def _entry(path: Path) -> Path:
    return path / "frame.toml" if path.is_dir() else path


def run_pushover(
    path: Path, out: Path | None, angles_deg: Sequence[float], workers: int | None, report: Report
) -> Published:
    path = _entry(path)
    file, out = load_frame(path), out or default_out(path, "pushover")
    angles = [*AXES.values(), *map(plan_angle_deg, angles_deg)]
    inputs = [path, *(file.hazard.files if file.hazard else [])]
    with publishing(out, inputs=inputs, names=pushover_files.NAMES) as folder:
        with located(path):
            analysis = analyse_frame(file, angles, workers, report)
        report("Writing", 0, None)
        result = pushover_files.write_pushover(analysis, folder)
    return Published(result, out, file.typology.language)


def run_ida(
    path: Path,
    out: Path | None,
    options: Mapping[str, Any],
    directions: Sequence[str],
    workers: int | None,
    report: Report,
) -> Published:
    """``path`` is a frame file or a typology file. ``options`` override the ``[ida]`` table."""
    path = _entry(path)
    is_frame = Building.model_fields.keys() & {key.lower() for key in read_toml(path)}
    source = load_frame(path) if is_frame else load_typology(path)
    settings, out = _settings(path, source, options), out or default_out(path, "ida")
    files = record_files(settings.records)
    records = [read_record(file, settings.unit) for file in files]
    inputs = [path, *files, *_other_inputs(source)]
    with publishing(out, inputs=inputs, names=ida_files.names(out)) as folder:
        with located(path):
            runner = None
            if isinstance(source, LoadedTypology):
                subject = typology_subject(source, directions, settings.damping)
            else:
                saved = [at / pushover_files.DATA for at in (out, default_out(path, "pushover"))]
                subject = frame_subject(source, saved, directions, settings, workers, report)
                if settings.engine == "frame":
                    runner = FrameRunner(
                        stand(source), source.fingerprint, out / KEPT_RUNS, workers
                    )
            ida = analyse_records(subject, settings, records, runner, report)
        report("Writing", 0, None)
        result = ida_files.write_ida(ida, folder)
    return Published(result, out, subject.typology.language)


def _settings(
    path: Path, source: FrameFile | LoadedTypology, options: Mapping[str, Any]
) -> IdaSettings:
    if isinstance(source, FrameFile):
        given = source.ida.model_dump()
    elif options.get("engine") == "frame":
        raise InputError(f"{path} holds curves, not a frame. Leave out --engine frame.")
    else:
        given = source.settings.model_dump(include={"collapse_rule"}, exclude_unset=True)
    settings = validate(given | dict(options), IdaSettings, source="the options")
    if not settings.records:
        raise InputError(f"{path}: no records are named. Give --records with a folder of them.")
    return settings


def _other_inputs(source: FrameFile | LoadedTypology) -> list[Path]:
    if isinstance(source, FrameFile):
        return source.hazard.files if source.hazard else []
    return source.files + (source.settings.hazard.files if source.settings.hazard else [])
