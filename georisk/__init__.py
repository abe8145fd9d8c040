"""What an earthquake will do to a region's buildings."""

from georisk.errors import InputError

__version__ = "0.1.0"

__all__ = ["InputError", "__version__"]
