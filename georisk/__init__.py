"""What an earthquake will do to a region's buildings."""

import importlib
from typing import TYPE_CHECKING, Any

from georisk.errors import InputError

if TYPE_CHECKING:
    from georisk.outputs.result import Result
    from georisk.pipeline.run import run
    from georisk.study import Study

__version__ = "0.1.0"

__all__ = ["InputError", "Result", "Study", "__version__", "run"]

# Imported on first use, so that the command line starts at once.
_HOMES = {"Result": "outputs.result", "Study": "study", "run": "pipeline.run"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'georisk' has no attribute '{name}'")
    return getattr(importlib.import_module(f"georisk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
