"""Who works through the parts of the input."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeAlias, TypeVar

from georisk.pipeline.plan import Plan

Done = TypeVar("Done")
Report: TypeAlias = Callable[[str, int, int | None], None]
"""Told the stage, the rows done and the rows in all."""


def silent(stage: str, done: int, total: int | None) -> None:
    """Report nothing."""


class Executor(Protocol):
    def map(self, stage: str, work: Callable[[Plan, range], Done], plan: Plan) -> Iterator[Done]:
        """``work(plan, part)`` for each of the plan's parts, in order."""
        ...


@dataclass(frozen=True)
class InProcess:
    report: Report = silent

    def map(self, stage: str, work: Callable[[Plan, range], Done], plan: Plan) -> Iterator[Done]:
        for part in plan.parts:
            self.report(stage, part.start, plan.buildings.rows)
            yield work(plan, part)
