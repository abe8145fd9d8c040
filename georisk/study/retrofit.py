"""The ``[retrofit]`` section."""

from georisk.settings import Section
from georisk.study.values import Amount


class Retrofit(Section):
    budget: Amount | None = None
