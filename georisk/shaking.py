"""Ground motion at sites: what the hazard stage gives and the vulnerability stage takes."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

from georisk.arrays import Floats, Ints

Duration = Literal["short", "moderate", "long"]
DURATIONS: tuple[Duration, ...] = ("short", "moderate", "long")


def duration_of(magnitude: float) -> Duration:
    """The Hazus duration class: short up to M 5.5, long from M 7.5."""
    if magnitude <= 5.5:
        return "short"
    return "long" if magnitude >= 7.5 else "moderate"


@dataclass(frozen=True)
class Event:
    """What the earthquake adds to the spectrum at a site."""

    magnitude: float = 7.0
    duration: Duration = "moderate"

    @classmethod
    def of(cls, magnitude: float, duration: Duration | None = None) -> Self:
        return cls(magnitude, duration or duration_of(magnitude))

    @property
    def corner_period_s(self) -> float:
        """Where the spectrum turns from constant velocity to constant displacement (Tvd)."""
        return float(10 ** ((self.magnitude - 5) / 2))


@dataclass(frozen=True)
class Shaking:
    """Surface motion at n sites, 5 % damped. Unknown is NaN.

    ``other`` holds further measures that the source itself gives, such as ``mmi`` or ``sa(0.6)``.
    """

    pga_g: Floats
    sa03_g: Floats
    sa10_g: Floats
    event: Event = field(default_factory=Event)
    other: dict[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.pga_g)

    def take(self, rows: Ints) -> Self:
        return replace(
            self,
            pga_g=self.pga_g[rows],
            sa03_g=self.sa03_g[rows],
            sa10_g=self.sa10_g[rows],
            other={name: values[rows] for name, values in self.other.items()},
        )
