"""The ``[uncertainty]`` section."""

from pydantic import NonNegativeInt, PositiveInt

from georisk.settings import Section


class Uncertainty(Section):
    samples: PositiveInt = 200
    seed: NonNegativeInt = 0
