"""The report's retrofit priorities."""

from georisk.outputs.report.reading import Reading


def section(study: Reading) -> None:
    return None
