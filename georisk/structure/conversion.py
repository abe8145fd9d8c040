"""From roof displacement and base shear to a capacity spectrum (ATC-40, first mode)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from georisk.arrays import Floats


@dataclass(frozen=True)
class ModalFactors:
    """``participation_factor`` is PF1 times the roof's ordinate; ``modal_mass_ratio`` is alpha1."""

    participation_factor: float
    modal_mass_ratio: float


def modal_factors(
    masses: Sequence[float] | Floats, mode_shape: Sequence[float] | Floats
) -> ModalFactors:
    """The factors of floor masses (any unit) and a mode shape (any scale), lowest floor first.

    >>> modal_factors([1, 1], [0.5, 1])
    ModalFactors(participation_factor=1.2, modal_mass_ratio=0.9)
    """
    mass, shape = np.asarray(masses, float), np.asarray(mode_shape, float)
    excited, modal = mass @ shape, mass @ shape**2
    return ModalFactors(
        float(excited / modal * shape[-1]), float(excited**2 / (mass.sum() * modal))
    )


def capacity_spectrum(
    roof_mm: Floats, base_shear_kn: Floats, weight_kn: float, factors: ModalFactors
) -> tuple[Floats, Floats]:
    """Spectral displacement [mm] and acceleration [g] at each step of a pushover curve."""
    return (
        roof_mm / factors.participation_factor,
        base_shear_kn / (factors.modal_mass_ratio * weight_kn),
    )
